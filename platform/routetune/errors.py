"""The error of a study that was valid but could not go on."""


class StudyError(RuntimeError):
    """The message gives the cause and what to do. Every run recorded so far is kept."""
