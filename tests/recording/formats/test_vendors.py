"""The vendors' binary formats, on synthetic files, with mne as the second reader."""

import hashlib
import struct
from datetime import date, datetime

import mne
import numpy as np
import pytest

from reviewer.recording.formats.raw_file import RawFile
from reviewer.recording.opening import open_recording
from reviewer.recording.patient import Patient
from reviewer.recording.recording import SignalKind
from reviewer.support.errors import ReviewerError
from tests.builders import noise, physical_values

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")
DIGITAL = np.round(10 * noise(3, 20, 200)).astype("<i2")
START = datetime(2021, 3, 14, 22, 30)
LAY = """[FileInfo]
File=a.dat
FileType=Interleaved
SamplingRate=200
HeaderLength=0
Calibration=0.1
WaveformCount=3
DataType=0
[Patient]
First=Zoë
Last=Müller
Sex=f
Hand=r
ID=17
BirthDate=05/02/51
TestDate=03/14/2021
TestTime=22:30:00
[ChannelMap]
Fp1-Ref=1
F7-Ref=2
T3-Ref=3
[Comments]
10.000,8.000,0,65543,Übelkeit, dann Anfall
"""
VHDR = """Brain Vision Data Exchange Header File Version 1.0
[Common Infos]
Codepage=UTF-8
DataFile=a.eeg
MarkerFile=a.vmrk
DataFormat=BINARY
DataOrientation=MULTIPLEXED
NumberOfChannels=3
SamplingInterval=5000
[Binary Infos]
BinaryFormat=INT_16
[Channel Infos]
Ch1=Fp1,,0.1,µV
Ch2=F7,,0.0001,mV
Ch3=T3,,0.1
"""
VMRK = r"""Brain Vision Data Exchange Marker File, Version 1.0
[Marker Infos]
Mk1=New Segment,,1,1,0,20210314223000000000
Mk2=Comment,Übelkeit\1 dann Anfall,2001,1600,0
"""
HEAD = """start_ts=2021-03-14 22:30:00.000
num_samples=4000
sample_freq=200
conversion_factor=0.1
num_channels=3
elec_names=[Fp1,F7,T3]
pat_id=17
"""
DEVICE = b"EEG-1100C V01.00"


def persyst(folder, text=LAY):
    DIGITAL.T.tofile(folder / "a.dat")
    (folder / "a.lay").write_bytes(text.encode())
    return folder / "a.lay"


def brainvision(folder, header=VHDR, markers=VMRK, samples=DIGITAL.T):
    samples.tofile(folder / "a.eeg")
    (folder / "a.vmrk").write_bytes(markers.encode())
    (folder / "a.vhdr").write_bytes(header.encode())
    return folder / "a.vhdr"


def nicolet(folder):
    DIGITAL.T.tofile(folder / "a.data")
    (folder / "a.head").write_text(HEAD)
    return folder / "a.data"


def laid_out(size, *fields):
    content = bytearray(size)
    for offset, field in fields:
        content[offset : offset + len(field)] = field
    return bytes(content)


def frames(digital):
    with_trigger = np.vstack([digital.astype(int) + 32_768, np.zeros(digital.shape[1], int)])
    return with_trigger.T.astype("<u2").tobytes()


def nihon_block(digital, clock, inputs=(0, 10, 42)):
    sizes = struct.pack("<HI", 0xC000 | 200, digital.shape[1] // 20)
    head = laid_out(
        39, (0, b"\1"), (20, bytes.fromhex(clock)), (26, sizes), (38, bytes([len(inputs)]))
    )
    return head + b"".join(struct.pack("<B9x", number) for number in inputs) + frames(digital)


def nihon(folder, blocks=None, notes=((7, b"Seizure"),), device=DEVICE, extension=0):
    def file(size, *fields):
        common = (0, device), (0x40, b"20210314223000"), (0x81, device), (0x91, b"\1\0\4")
        return laid_out(size, *common, (0x401, device), *fields)

    blocks = blocks or [nihon_block(DIGITAL, "210314223000")]
    addresses = np.cumsum([0x17FE, *map(len, blocks[:-1])])
    listing = bytes([len(blocks)]) + b"".join(struct.pack("<I16x", at) for at in addresses)
    header = file(0x17FE, (0x411, listing), (0x3EE, struct.pack("<I", extension)))
    (folder / "a.EEG").write_bytes(header + b"".join(blocks))
    entries = b"".join(laid_out(45, (0, text), (20, b"0000%02d" % at)) for at, text in notes)
    (folder / "a.LOG").write_bytes(file(0x414, (0x412, bytes([len(notes)]))) + entries)
    details = (0x604, b"17"), (0x62E, b"Ann Example"), (0x64A, b"Female"), (0x660, b"1951/05/02")
    (folder / "a.PNT").write_bytes(file(0x800, *details))
    (folder / "a.21E").write_text("[ELECTRODE]\n0000=Fp1\n0010=F7\n")
    return folder / "a.EEG"


def notes_of(recording):
    return [(note.onset_s, note.duration_s, note.text) for note in recording.source.notes()]


def facts(recording):
    samples = np.round(physical_values(recording), 2).tolist()
    return recording.start, recording.channels, recording.patient, notes_of(recording), samples


def codes(recording):
    return [notice.code for notice in recording.notices]


@pytest.mark.parametrize(
    ("write", "reader", "options"),
    [
        (persyst, "persyst", {}),
        (brainvision, "brainvision", {}),
        (nicolet, "nicolet", {"ch_type": "eeg"}),
        (nihon, "nihon", {}),
    ],
)
def test_samples_labels_and_start_agree_with_mne(tmp_path, write, reader, options):
    recording = open_recording(path := write(tmp_path))
    raw = getattr(mne.io, f"read_raw_{reader}")(path, verbose="error", **options)
    tolerance_uv = 20 if write is nihon else 1e-4  # a step of its DC input is 366 µV
    np.testing.assert_allclose(physical_values(recording), raw.get_data() * 1e6, 1e-5, tolerance_uv)
    np.testing.assert_allclose(physical_values(recording)[0], raw.get_data()[0] * 1e6, atol=1e-2)
    assert [channel.label for channel in recording.channels] == raw.ch_names
    assert (recording.start, recording.notices) == (START, ())
    assert set(recording.files) == set(tmp_path.glob("a.*"))
    stored_under = hashlib.sha256(RawFile(raw.filenames[0]).digest().encode()).hexdigest()
    assert recording.source.fingerprint() == stored_under


@pytest.mark.parametrize("write", [persyst, brainvision, nicolet, nihon])
@pytest.mark.parametrize(
    ("encoding", "line_end"), [("cp1252", "\r\n\r\n"), ("utf-16", " \r"), ("utf-8-sig", "\t\n")]
)
def test_text_files_may_be_saved_in_any_way_and_renamed_in_any_case(
    tmp_path, write, encoding, line_end
):
    expected = facts(open_recording(main := write(tmp_path)))
    for path in list(tmp_path.glob("a.*")):
        if path.suffix in (".lay", ".vhdr", ".vmrk", ".head", ".21E"):
            path.write_bytes(path.read_text("utf-8").replace("\n", line_end).encode(encoding))
        path.rename(tmp_path / f"renamed{path.suffix.swapcase()}")
    recording = open_recording(tmp_path / f"renamed{main.suffix.swapcase()}")
    assert (facts(recording), recording.notices) == (expected, ())


@pytest.mark.parametrize("write", [persyst, brainvision, nicolet, nihon])
def test_a_data_file_that_is_replaced_while_open_is_noticed(tmp_path, write):
    recording = open_recording(write(tmp_path))
    data = max(recording.files, key=lambda path: path.stat().st_size)
    (tmp_path / "other").write_bytes(data.read_bytes()[::-1])
    (tmp_path / "other").replace(data)
    with pytest.raises(ReviewerError, match="has changed since it was opened"):
        physical_values(recording)


@pytest.mark.parametrize("write", [persyst, brainvision, nicolet, nihon])
def test_damage_anywhere_gives_a_recording_or_a_message(tmp_path, write):
    random, path = np.random.default_rng(0), write(tmp_path)
    for file in open_recording(path).files:
        whole = file.read_bytes()
        for place in random.choice(np.flatnonzero(list(whole[:6300])), 40):
            swapped = whole[:place] + random.bytes(2) + whole[place + 2 :]
            file.write_bytes(whole[:place] if place % 3 == 0 else swapped)
            try:
                assert np.isfinite(physical_values(open_recording(path))).all()
            except ReviewerError as error:
                assert "\n" not in str(error)  # noqa: PT017
        file.write_bytes(whole)


@pytest.mark.parametrize(
    ("old", "new", "start", "born"),
    [
        ("File=a.dat", r"File=D:\EEG\Old name.dat", START, date(1951, 5, 2)),
        ("BirthDate=05/02/51", "BirthDate=", START, None),
        ("BirthDate=05/02/51\nTestDate=03/14/2021", "TestDate=03/14/21", START, None),
        ("05/02/51\nTestDate=03/14/2021", "2-5-11\nTestDate=14/03/2021", START, date(2011, 5, 2)),
        (
            "03/14/2021\nTestTime=22:30:00",
            "2021.03.14\ntesttime = 10:30:00 PM",
            START,
            date(1951, 5, 2),
        ),
        ("03/14/2021", "03-14-2021", START, date(1951, 5, 2)),
        ("[Patient]", "[Removed]", None, None),
    ],
)
def test_persyst_opens_whatever_its_patient_section_says(tmp_path, old, new, start, born):
    recording = open_recording(persyst(tmp_path, LAY.replace(old, new)))
    assert (recording.start, recording.patient.birth_date, recording.notices) == (start, born, ())
    assert notes_of(recording) == [(10, 8, "Übelkeit, dann Anfall")]


def test_persyst_labels_follow_their_numbers_and_a_garbled_note_is_counted(tmp_path):
    text = LAY.replace("Fp1-Ref=1\nF7-Ref=2", "F7-Ref=2\nFp1-Ref=1") + "soon,1,0,0,Seizure\n"
    recording = open_recording(persyst(tmp_path, text))
    assert [channel.electrode for channel in recording.channels] == ["Fp1", "F7", "T7"]
    assert recording.warnings == ("1 note of the recording could not be read.",)
    assert recording.patient == Patient("17", "Zoë Müller", date(1951, 5, 2), "F")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("SamplingRate=200", "", "it gives no SamplingRate"),
        ("DataType=0", "DataType=3", "export it as EDF"),
        ("Interleaved", "EDF", "open that file instead"),
    ],
)
def test_persyst_is_refused_in_plain_words(tmp_path, old, new, cause):
    with pytest.raises(ReviewerError, match=cause):
        open_recording(persyst(tmp_path, LAY.replace(old, new)))


def test_brainvision_says_which_file_is_missing(tmp_path):
    path = brainvision(tmp_path)
    (tmp_path / "a.vmrk").unlink()
    assert "marker file (.vmrk) is missing" in open_recording(path).warnings[0]
    (tmp_path / "a.eeg").unlink()
    with pytest.raises(ReviewerError, match=r"its data file a\.eeg is not in the same folder"):
        open_recording(path)


def test_a_renamed_set_does_not_take_the_samples_of_the_file_that_now_has_its_old_name(tmp_path):
    path = brainvision(tmp_path, VHDR.replace("a.eeg", "b.eeg"))
    np.zeros_like(DIGITAL).tofile(tmp_path / "b.eeg")
    recording = open_recording(path)
    np.testing.assert_allclose(physical_values(recording), DIGITAL / 10, atol=1e-4)
    assert codes(recording) == ["other-data-file"]


@pytest.mark.parametrize(
    ("old", "new", "samples"),
    [
        ("MULTIPLEXED", "VECTORIZED", DIGITAL),
        ("INT_16", "IEEE_FLOAT_32", DIGITAL.T.astype("<f4")),
        ("INT_16", "INT_16\nUseBigEndianOrder=YES", DIGITAL.T.astype(">i2")),
        (
            "BINARY",
            "ASCII",
            np.frombuffer("".join(f"{a} {b} {c}\n" for a, b, c in DIGITAL.T).encode(), "u1"),
        ),
    ],
)
def test_brainvision_samples_in_each_layout(tmp_path, old, new, samples):
    header = VHDR.replace(old, new) + "[ASCII Infos]\nDecimalSymbol=.\nSkipLines=0\n"
    recording = open_recording(brainvision(tmp_path, header, samples=samples))
    found = recording.read([2, 0], recording.segments[0], 50, 3000)
    np.testing.assert_allclose(found, DIGITAL[[2, 0], 50:3000] / 10, atol=1e-4)


def test_a_brainvision_pause_without_its_date_is_pointed_out(tmp_path):
    markers = VMRK + "Mk3=New Segment,,3001,1,0,00000000000000000000\n"
    assert codes(open_recording(brainvision(tmp_path, markers=markers))) == ["unknown-pauses"]


def test_a_nihon_kohden_pause_is_a_gap_and_later_notes_stay_on_the_clock(tmp_path):
    clocks = "210314223000", "210314223005", "210315010000"
    blocks = list(map(nihon_block, np.hsplit(DIGITAL, [1000, 2000]), clocks))
    recording = open_recording(nihon(tmp_path, blocks, [(7, b"awake"), (12, b"Seizure")]))
    assert (recording.gaps, recording.notices) == (((10, 9000),), ())
    assert notes_of(recording) == [(7, 0, "awake"), (9002, 0, "Seizure")]
    np.testing.assert_allclose(physical_values(recording)[0], DIGITAL[0] * 3200.0 / 32_768)
    assert recording.patient == Patient("17", "Ann Example", date(1951, 5, 2), "F")
    assert recording.channels[2].kind is SignalKind.OTHER


@pytest.mark.parametrize(("text", "code_page"), [("Übelkeit", "cp1252"), ("発作開始", "cp932")])
def test_nihon_kohden_notes_are_read_in_their_code_page(tmp_path, text, code_page):
    recording = open_recording(nihon(tmp_path, notes=[(7, text.encode(code_page))]))
    assert notes_of(recording) == [(7, 0, text)]


def test_a_cut_nihon_kohden_file_and_a_lost_log_open_with_warnings(tmp_path):
    path = nihon(tmp_path)
    path.write_bytes(path.read_bytes()[:-16_000])
    (tmp_path / "a.LOG").unlink()
    recording = open_recording(path)
    assert (recording.duration_s, codes(recording)) == (10, ["companion-missing", "cut-short"])


def nihon_1200(folder, pieces, clocks):
    stand_in = nihon_block(DIGITAL[:1, :200], "210314223000", [0])
    at = 0x17FE + len(stand_in)
    inputs = b"".join(struct.pack("<H8x", number) for number in (0, 10, 300))
    blocks = []
    for piece, clock in zip(pieces, clocks, strict=True):
        sizes = struct.pack("<IQ", 200, piece.shape[1] // 20)
        blocks.append(laid_out(72, (20, clock), (40, sizes), (68, b"\3")) + inputs + frames(piece))
    addresses = np.cumsum([at + 200, *map(len, blocks[:-1])])
    listing = struct.pack("<Hx", len(blocks)) + b"".join(struct.pack("<Q16x", n) for n in addresses)
    pointers = laid_out(200, (17, struct.pack("<BQ", 1, at + 100)), (117, listing))
    content = stand_in + pointers + b"".join(blocks)
    return nihon(folder, [content], [(12, b"Seizure")], b"EEG-1200A V01.00", at)


def test_eeg_1200a_is_read_from_its_extended_blocks(tmp_path):
    recording = open_recording(nihon_1200(tmp_path, [DIGITAL], [b""]))
    np.testing.assert_allclose(physical_values(recording), DIGITAL * 3200.0 / 32_768)
    assert (recording.start, recording.notices) == (START, ())


def test_a_pause_in_eeg_1200a_is_a_gap_and_does_not_shift_the_channels(tmp_path):
    path = nihon_1200(tmp_path, np.hsplit(DIGITAL, 2), [b"20210314223000", b"20210315010000"])
    recording = open_recording(path)
    np.testing.assert_allclose(physical_values(recording), DIGITAL * 3200.0 / 32_768)
    assert (recording.gaps, notes_of(recording)) == (((10, 9000),), [(9002, 0, "Seizure")])
    for cut in (800, 16_000):  # within the last block, and then within the one before it
        path.write_bytes(path.read_bytes()[:-cut])
        assert codes(open_recording(path)) == ["cut-short"]
