"""The built-in words of clinicians' notes, and how words are found in a text."""
# ruff: noqa: RUF001

import re
import unicodedata
from collections.abc import Iterable
from functools import cache

_RUN_TOGETHER = re.compile(
    r"\b(seizure|sz|anfall|aanval)(?=(on|onset|start|begin|off|offset|end|stop|detect\w*)\b)"
    r"|\b(anfalls|aanvals|anfalds)(?=\w\w)|(\w)(?=(anfall|aanval|kohtaus)\b)"
)
_CAMEL_CASE = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")
# East Asian scripts put no spaces between words, so each of their letters counts as one.
_WORD = re.compile(r"[\u3040-\u9fff\uac00-\ud7af]|[^\W\d_\u3040-\u9fff\uac00-\ud7af]+|\?")
_ACCENT = re.compile(r"[\u0300-\u036f]")


def plain_words(text: str) -> str:
    """Reduce a text to its words, without case or accents: `DébutCrise_2?` is `debut crise ?`."""
    words = " ".join(_WORD.findall(_CAMEL_CASE.sub(" ", _without_accents(text)).casefold()))
    return _RUN_TOGETHER.sub(r"\g<0> ", words)


def matching(query: str, texts: Iterable[str]) -> set[str]:
    """The texts that hold every word of `query`, whatever their case and accents."""
    wanted = _without_accents(query).casefold().split()
    plain = ((text, _without_accents(text).casefold()) for text in texts)
    return {text for text, letters in plain if all(word in letters for word in wanted)}


def _without_accents(text: str) -> str:
    if text.isascii():
        return text
    bare = _ACCENT.sub("", unicodedata.normalize("NFKD", text)).replace("ı", "i")
    return unicodedata.normalize("NFC", bare)


@cache
def pattern(phrases: tuple[str, ...]) -> re.Pattern[str]:
    """Match any of the phrases as whole words in `plain_words`. A final `*` allows any ending."""
    choices = [
        re.escape(words) + (r"\S*" if phrase.endswith("*") else "")
        for phrase in sorted(phrases, key=len, reverse=True)
        if (words := plain_words(phrase))
    ]
    return re.compile(rf"(?<!\S)(?:{'|'.join(choices) or '(?!)'})(?!\S)")


def phrases(text: str) -> tuple[str, ...]:
    """The items of a list that is written with commas."""
    return tuple(filter(None, map(str.strip, text.split(","))))


# The lists that the user can edit. Those of format 1 are kept apart, so that a list which was saved
# in that format can be given the words that were added since.
FORMAT_1 = {
    "seizure": phrases("""
        seizure, seizures, siezure, sz, szr, seiz, ictal, status epilepticus, gtc, gtcs, fnsz,
        gnsz, spsz, cpsz, absz, tnsz, cnsz, tcsz, atsz, mysz, seizur, szs"""),
    "end": phrases("end, ends, ended, off, offset, stop, stops, stopped, over"),
    "negation": phrases("""
        no, not, without, denies, before, after, history, hx, last, rule out, r o, anti, pre,
        post, inter, pseudo"""),
    "doubt": phrases("""
        ?, possible, possibly, poss, maybe, suspected, questionable, query, unsure, uncertain,
        unlikely, like, probable, vs"""),
}
ADDED = {
    "seizure": phrases("""
        seizing, seized, seisure, sezure, seizu, eeg onset, electrographic onset,
        electrographic ons, absence, absences, tonic clonic, grand mal, petit mal, fbtc, fbtcs,
        btc, btcs, sgtc, sgtcs, gtcz, fias, focal aware, focal impaired, focal unaware,
        focal to bilateral, complex partial, simple partial, epileptic spasm*,
        infantile spasm*, ncse, Anfall, Anfalls, Anfälle, Anfallsmuster, Krampfanfall, crise,
        crises, crisi, crisis, aanval, aanvals, anfald, kohtaus, kohtauksen, napad, napadu,
        záchvat*, roham, criză, nöbet, nöbeti, κρίση*, приступ*, припад*, эпиприступ*, напад,
        нападу, 発作, 发作, 發作, 발작, ncsz, esz, ecsz, seziure, seizuer, seizrue,
        focal motor, focal clonic, focal tonic, eyelid myoclonia, gtka, cgtc, ctcg, iktal*,
        Absencen, anfallet, anfalds, napadaj, абсанс*, ГТКП, иктальн*, пристъп*,
        focal onset aware*, focal onset impaired, ホッサ"""),
    "end": phrases("""
        ending, stopping, resolved, resolves, resolution, ceased, ceases, cessation,
        finish*, done, subsided, subsides, abated, aborted, Ende, beendet, vorbei, fin, final,
        fine, fim, einde, slut, slutt, loppu*, koniec, konec, vége, bitti, bitiş*, sonu, τέλος,
        конец, окончание, закончился, кінець, 終了, 終わり, 停止, 消失, 结束, 結束, 终止, 종료,
        끝, complete, completed, concluded, settled, settles, broke, endet, sistiert, arrêt,
        termin*, finaliza*, cede, eind, voorbij, päätty*, sonlan*, купирован, завершен*,
        おわり, 終息, 頓挫, 缓解, 멈춤"""),
    "negation": phrases("""
        nil, zero, known, pmh, dx, z.n., absence de, absence d, atcd, antécédent*, 未,
        never, denied, negative for, neg for, free of, absence of, lack of, wasn't, wasnt,
        isn't, isnt, didn't, doesn't, h/o, s/p, prior, previous, since, between, peri, if,
        in case of, kein*, nach, vor, pas, sans, aucune, après, sin, sem, senza, nessuna, geen,
        ingen, inget, ei, bez, brak, po, нет, не, без, после, 无, 無, 没有, 未见, 非, 抗"""),
    "doubt": phrases("""
        probably, prob, likely, suspect*, suspicious, susp, perhaps, might, may, could,
        unclear, equivocal, not sure, cannot rule out, can't rule out, cannot exclude,
        concern*, versus, think*, thought, says, said, reports, reported, feels, fraglich*,
        Verdacht, V.a., möglich*, douteuse, posible, dudosa, possibile, sospetta, mogelijk*,
        şüpheli, возможн*, сомнительн*, 疑, 可能, 의심"""),
}
MAYBE = phrases("""
    onset, ons, convuls*, fit, fitting, tonic, clonic, myoclonic, atonic, spasm, spasms, aura,
    cps, sps, fas, fia, spell, episode, attack, drop attack, typical event, habitual event,
    clinical event, event start*, generalizes, generalises, secondary generali*, hypermotor,
    automatism*, Krampf*, insult, toeval, drgawki, судорог*, けいれん, 痙攣, てんかん, 抽搐,
    惊厥, 경련, seiz*, siez*, sezi*, sez, ictus, ueo, eec, earliest eeg change,
    first eeg change, tcs, ncs, foia, myoclon*, gelastic, hyperkinetic, Absenz*, ausencia*,
    assenza, roham*, гърч*, 痉挛, 失神, 欠神, ケイレン, テンカン""")
LOOK_ALIKE = phrases("""
    free, false, rejected, unreviewed, detection, detector, probability, alarm, medication*,
    med, meds, drug*, pad, pads, padding, precaution*, protocol, prophyla*, zone, threshold,
    monitoring, watch, analysis, analyzer, analyser, montage, reason for, indication, referr*,
    diagnosis, disorder, education, teaching, action plan, first aid, frequency, log, diary,
    risk, burden, non seizure, non sz, non seiz, non ictal, non epileptic, nonepileptic,
    psychogenic, pnes, ruled out, excluded, not confirmed, not seen, not recorded,
    not captured, none, interictal, continuum, spect, testing, exam, semiology, yesterday,
    last night, last week, ago, yok, 発作なし, 発作無, 発作後, 発作間欠, 发作后, 发作间期,
    發作後, 없음, seizure history, seizure hx, seizure clinic, seizure count, seizure negative,
    mock, fake, drill, not present, did not occur, last month, per day, frei, Medikation,
    Kalender, nein, ilacı, приступов нет, приступа нет, 発作ではない, 既往, 아님, 발작 후""")
PATIENT_EVENT = phrases("""
    patient event, pt event, pat event, patient mark*, patient alarm, patient call,
    patient signal, button, pushbutton, eventbutton, patientevent, patientbutton, btn, pb,
    event press*, event key, event switch, event mark*, mark on, Patiententast*,
    Patientenknopf, Ereignistast*, Anfallstast*, Patientenereignis, Knopfdruck, Taste gedrückt,
    bouton, événement patient, pulsador, botón, botão, pulsante, evento paciente,
    evento paziente, drukknop, knapp, przycisk, buton*, кнопк*, ボタン, 患者イベント, 按钮,
    按键, 患者事件, 버튼""")

# The fixed lists.
# These might be a seizure only as a whole note: `Drop`, but not `SpO2 drop` or `se despierta`.
MAYBE_ALONE = phrases("""
    tc, t c, se, status, drop, drops, head drop*, fic, fpc""")
ONSET = phrases("""
    onset, ons, start*, begin*, began, début, inicio, inizio, comienzo, Anfang, alku, alkaa,
    początek, začátek, başla*, έναρξη, начал*, початок, 開始, 开始, 起始, 시작, Beginn,
    kezdet*""")
# The words of seizure types. A table's label that has only these names a type.
TYPE = phrases("""
    focal, generali*, partial, simple, complex, secondar*, bilateral*, unknown, unclassified,
    onset, to, aware*, unaware, impaired, preserved, consciousness, motor, non, nonmotor,
    tonic, clonic, myoclonic, atonic, spasm*, epileptic, absence, typical, atypical,
    hyperkinetic, hypermotor, automatism*, autonomic, sensory, cognitive, emotional, gelastic,
    behavio*, arrest, eyelid, myoclonia, subclinical, electrographic, electroclinical, aura,
    with, cps, sps, fas, fia, fa, myoclonus, dialeptic, versive, automotor, hypomotor, drop,
    fokal*""")
# What else may stand beside a seizure word. With any other word, the note is left to the reader.
DESCRIPTION = (
    *ONSET,
    *TYPE,
    *phrases("""
    the, an, of, on, in, at, is, has, had, having, and, another, new, first, second, third, st,
    nd, rd, th, no, nr, num, number, type, pt, patient, patients, comment, note, annotation,
    mark*, event, eeg, ecog, seeg, video, clinical*, sub, electro*, electrical, convulsive,
    nonconvulsive, only, definite*, clear, confirmed, true, real, witnessed, observed, noted,
    seen, recorded, captured, habitual, usual, brief, short, long, prolonged, small, big, mild,
    major, minor, nocturnal, febrile, further, more, any, evidence, sign, signs, activity,
    pattern, rhythm*, discharge*, change*, spike*, wave*, sharp, fast, slow*, theta, delta,
    alpha, beta, hz, sec, secs, ongoing, continu*, spread*, evol*, progress*, build up,
    cluster, here, now, again, max*, origin*, arising, diffuse, regional, multifocal, awake,
    asleep, sleep, induced, provoked, left, right, lt, rt, both, side, sided, hemisph*, lobe,
    over, temporal, frontal, parietal, occipital, central, fronto*, centro*, temporo*,
    parieto*, mesial, lateral, anterior, posterior, hippocamp*, insul*, fp, fz, cz, pz, arm,
    arms, leg, legs, hand, face, head, eye, eyes, body, jerk*, twitch*, stiff*, shak*, staring,
    version, deviation, extension, flexion, posturing, turn*, min, mins, minute*, epilettic*,
    padaczkow*, судорожн*, foc, gen, epilepti*, links, rechts, klinisch*, des, de, la, du, di,
    della, da, van, gauche, droite, focale, clinique, clínica, izquierda, derecha, tonico*,
    эпилепти*, фокальн*, генерализ*, слева, справа, てんかん, 癫痫, 癲癇, 患者, 臨床, 临床,
    脳波, 脑电, 部分, 全身, 全般, 焦点, 強直, 强直, 間代, 阵挛, 欠神, 失神, 左, 右, 侧, 側,
    あり, の, 뇌전증, unequivocal, earliest, unresponsive, lasts, Muster, Aktivität, Ereignis,
    subklinisch*, électrique, infraclinique, partielle, parcial, επιληπτικ*, паттерн, yes"""),
)
# What follows one of these tells of the circumstances, and does not change what the note is about.
CIRCUMSTANCE = phrases("""
    with, without, during, after, from, while, out of, followed by, then, lasting, no clinical,
    mit, ohne, avec, con, com, met, missed by, off meds""")
# What may stand beside an end word in a note that ends a seizure without naming it.
BARE_END = phrases("""
    z, the, of, is, eeg, electro*, electrical, clinical*, definite*, event, episode, spell,
    attack, discharge*, convuls*, signs, abrupt*, all, ?, rhythmic, activity, pattern,
    klinisch*, here, change*, fast, clonic, on, left, right, side""")
# Other things that have an onset and an offset.
OTHER_SUBJECT = phrases("""
    sleep, rem, drows*, arousal, spindle*, stim*, photic, ips, hv, hyperventilation, trial,
    task, cue, block, tone, sound, image, fixation, target, response, movement, rest, baseline,
    apnea, apnoea, dc, artifact*, artefact*, recording, rec, mask, cap, lights,
    hypopn*, desaturation, snor*, nrem, stage""")
NOT_A_PRESS = phrases("""
    left button, right button, response, test*, check*, explain*, instruct*, demonstrat*,
    shown, given, release*, button off, button up, belly""")
# A remark with one of these contradicts the seizure that it is attached to.
CONTRADICTION = phrases("""
    not a seizure, not seizure, not epileptic, non epileptic, nonepileptic, psychogenic, pnes,
    false alarm, false positive, ruled out, not confirmed, in error, by mistake, wrong patient,
    no eeg correlate, no eeg change*, kein Anfall, pas une crise, no seizure activity,
    no seizure pattern, no seizure on, no seizure seen""")
# So does a remark that has one of these and nothing else, or nothing else but hedges.
DISMISSAL = phrases("""
    artefact*, artifact*, Artefakt*, syncope, functional, dissociative, rejected, deleted,
    excluded, ignore, error, invalid, unconfirmed, at home, no seizure""")
HEDGE = phrases("""
    actually, on review, in fact, really, just, only, was, is, an, a, seizure, sz, event,
    chewing, electrode""")
