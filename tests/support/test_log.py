from reviewer.support.log import log_notice, log_path, log_unexpected
from reviewer.support.notices import Notice


def failure(text):
    try:
        try:
            {}[text]
        except KeyError as cause:
            raise ValueError(text) from cause
    except ValueError as error:
        return error


def test_an_unexpected_error_leaves_its_place_but_not_its_words():
    line = log_unexpected(failure("Patient-Name.edf"))
    log_notice(Notice("cut-short", "Patient-Name is cut", "Patient-Name.edf"))
    logged = log_path().read_text(encoding="utf-8")
    assert "ValueError: Patient-Name.edf" in line
    assert str(log_path()) in line
    for trace in ("ValueError", "KeyError", "support/test_log.py", "in failure", "cut-short"):
        assert trace in logged
    assert "Patient-Name" not in logged


def test_the_log_stays_small(monkeypatch):
    monkeypatch.setattr("reviewer.support.log._LIMIT_BYTES", 2000)
    for _ in range(100):
        log_unexpected(failure("x"))
    assert sum(path.stat().st_size for path in log_path().parent.iterdir()) <= 4200


def test_a_log_that_cannot_be_written_is_not_pointed_to():
    log_path().mkdir(parents=True)
    assert log_unexpected(failure("x")) == "Unexpected error (ValueError: x)"
