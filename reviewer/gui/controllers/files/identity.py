"""Whose EEG is open: the title, the patient's details, and the switch that hides them."""

from reviewer.gui.commands import Needs
from reviewer.gui.controllers.base import Controller
from reviewer.gui.panels.station import Station
from reviewer.gui.session import Session
from reviewer.gui.shell import Shell
from reviewer.gui.widgets import label, tooltip

_PROGRAM = "Seizure Reviewer"
_WIDEST_PX = 760


class Identity(Controller):
    def __init__(self, shell: Shell, session: Session, station: Station) -> None:
        super().__init__(shell, session, station)
        self.patient = label(role="heading")
        self.patient.setAccessibleName("Patient")
        self.patient.setContentsMargins(8, 3, 10, 0)
        self.patient.setMaximumWidth(_WIDEST_PX)
        if shell.window.menuBar().isNativeMenuBar():
            shell.status.addPermanentWidget(self.patient)
        else:
            shell.window.menuBar().setCornerWidget(self.patient)
        for signal in (session.opened, session.closed, self.settings.changed):
            signal.connect(self._show)
        self.menus.bind(hide_identity=self._toggle)
        self._show()

    def _toggle(self) -> None:
        self.settings.change(hide_identity=not self.settings.now.hide_identity)
        self.session.told.update(self.session.remarks)
        self.session.remarks_changed.emit()
        if self.settings.now.hide_identity:
            self.shell.banner.clear()  # messages may name the file
            self.shell.status.tell("The patient is hidden. Notes and comments still show.")

    def _show(self) -> None:
        self.menus["hide_identity"].setChecked(self.settings.now.hide_identity)
        self.session.hide_names = self.settings.now.hide_identity
        title, patient = self._words()
        # Qt reads [*] in a title as its own placeholder, unless it is doubled.
        self.shell.window.setWindowTitle(title.replace("[*]", "[*][*]"))
        if patient != self.patient.text():
            self.patient.setText(patient)
            self.patient.setToolTip(tooltip(patient))
            self.shell.window.menuBar().adjustSize()  # it does not follow its corner's size

    def _words(self) -> tuple[str, str]:
        """Word the title and the patient. A file's name is often the patient's, so it hides too."""
        if self.session.level is Needs.NOTHING:
            return _PROGRAM, ""
        if self.session.synthetic:
            return f"Synthetic demo – {_PROGRAM}", ""
        if self.settings.now.hide_identity:
            return _PROGRAM, "Patient hidden"
        recording = self.session.recording
        return f"{recording.name} – {_PROGRAM}", str(recording.patient)
