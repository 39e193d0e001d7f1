from .analyses import Analysis, analyze
from .bodies import Body, body
from .checks import Check, check
from .errors import (
    AnalysisError,
    ExportError,
    MissingFactsError,
    RecordingError,
    StressLabWarning,
    TableError,
)
from .exports import export
from .sessions import Session, read
from .studies import Study, open_study
from .summaries import Summary, summarize

__version__: str

__all__ = [
    "Analysis",
    "AnalysisError",
    "Body",
    "Check",
    "ExportError",
    "MissingFactsError",
    "RecordingError",
    "Session",
    "StressLabWarning",
    "Study",
    "Summary",
    "TableError",
    "analyze",
    "body",
    "check",
    "export",
    "open_study",
    "read",
    "summarize",
]
