"""The page of the manual for each screen."""

from PySide6.QtWidgets import QWidget

TOPICS = {
    "FactsDialog": "importing#what-a-file-does-not-say",
    "ImportDialog": "importing",
    "ExportDialog": "exporting",
    "AttachDialog": "trigger-box#attaching",
    "DoctorDialog": "console#checking-the-computer",
    "ProfileEditor": "headsets#profiles",
    "AddDevice": "headsets/body-sensors",
    "TrainDialog": "stress-index#making-a-model",
    "ParticipantPage": "console#1-participant",
    "HeadsetPage": "console#2-headset",
    "ElectrodesPage": "console#3-electrodes",
    "ProtocolPage": "console#4-protocol",
    "RunPage": "console#5-run",
    "CheckPage": "console#6-check",
    "SourceView": "protocols",
    "Workbench": "designer#editing",
    "ProtocolsTab": "designer",
    "ComponentPage": "analysis-tab#ica-components",
    "BodyPage": "analysis-tab#heart-and-skin",
    "SignalPage": "analysis-tab#reviewing-the-signal",
    "AnalysisTab": "analysis-tab",
}
"""By the widget's class, a part before its whole. By name, since most are imported late."""


def topic_of(widget: QWidget) -> str:
    """The page for what this widget's window shows. A plain dialog has that of its parent."""
    window = widget.window()
    parts = [window, *window.findChildren(QWidget)]
    shown = {type(part).__name__ for part in parts if part.isVisible() and part.window() is window}
    if topic := next((topic for name, topic in TOPICS.items() if name in shown), ""):
        return topic
    parent = window.parentWidget()
    return topic_of(parent) if parent else ""
