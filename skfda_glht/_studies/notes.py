"""Hold back the warnings of many fits, so as to give each kind once."""

import inspect
import threading
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple

from skfda_glht._arguments import caller

_MOST_KINDS = 5  # given for one source

# The modules that a warning passes through, between the line that gives it and its note.
_MESSENGERS = {"warnings", "_py_warnings", caller.__name__, __name__}


class Kind(NamedTuple):
    """What stays the same when only the numbers and names in a warning change."""

    source: str
    category: type[Warning]
    origin: tuple[str, int]


class Note(NamedTuple):
    """A warning, and the estimator or sampler that gave it."""

    source: str
    category: type[Warning]
    text: str
    origin: tuple[str, int]  # the file and line that gave it, wherever it points

    @property
    def kind(self) -> Kind:
        """What this note shares with those that say the same of other data."""
        return Kind(self.source, self.category, self.origin)


class _Notebook(NamedTuple):
    """The list that a thread's warnings go to, and the source to which they are put down."""

    source: str
    notes: list[Note]


class _Listener:
    """Collects warnings, as in ``with listening(), listening.noting(source, notes):``.

    Python's filters are the whole process's, so threads share one change of them: the first to
    listen makes it, and the last to stop undoes it. Each thread has its own notebook.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._n_listeners = 0
        self._filter_changes = ExitStack()
        self._this_thread = threading.local()

    @contextmanager
    def __call__(self) -> Iterator[None]:
        """Let every UserWarning, repeated or not, come to this listener."""
        with self._lock:
            if self._n_listeners == 0:
                self._filter_changes.enter_context(warnings.catch_warnings())
                warnings.simplefilter("always", UserWarning)
                self._show_as_usual = warnings.showwarning
                warnings.showwarning = self._note_or_show
            self._n_listeners += 1
        try:
            yield
        finally:
            with self._lock:
                self._n_listeners -= 1
                if self._n_listeners == 0:
                    self._filter_changes.close()

    @contextmanager
    def noting(self, source: str, notes: list[Note]) -> Iterator[None]:
        """While listening, add this thread's UserWarnings to `notes`, as coming from `source`."""
        outer_notebook = self._open_notebook()
        self._this_thread.notebook = _Notebook(source, notes)
        try:
            yield
        finally:
            self._this_thread.notebook = outer_notebook

    def _open_notebook(self) -> _Notebook | None:
        return getattr(self._this_thread, "notebook", None)

    def _note_or_show(
        self, message: Any, category: type[Warning], *args: Any, **kwargs: Any
    ) -> None:
        """Stand in for `warnings.showwarning`, and pass on whatever is not to be noted."""
        notebook = self._open_notebook()
        if notebook is None or not issubclass(category, UserWarning):
            self._show_as_usual(message, category, *args, **kwargs)
            return
        # The warning is given again from its text, which a class with its own __init__ may refuse.
        if category.__init__ is not UserWarning.__init__:
            category = UserWarning
        notebook.notes.append(Note(notebook.source, category, str(message), _origin()))


def _origin() -> tuple[str, int]:
    """Return the file and line that gave the warning which is being noted."""
    frame = inspect.currentframe()
    while frame is not None and frame.f_globals.get("__name__") in _MESSENGERS:
        frame = frame.f_back
    return ("", 0) if frame is None else (frame.f_code.co_filename, frame.f_lineno)


listening = _Listener()


def warn_once(notes_of_runs: Sequence[Sequence[Note]]) -> None:
    """Give the first warning of each kind, with the number of runs in which that kind arose.

    The commonest kinds come first, and a source's rarer ones are only counted. Call this straight
    from a public function, so that the warnings point at the user's line.
    """
    first_of_kind: dict[Kind, Note] = {}
    runs_with_kind: Counter[Kind] = Counter()
    for notes in notes_of_runs:
        first_in_run = {note.kind: note for note in reversed(notes)}  # earlier ones overwrite
        for kind, note in first_in_run.items():
            first_of_kind.setdefault(kind, note)
            runs_with_kind[kind] += 1

    kinds_of_source = Counter(kind.source for kind in runs_with_kind)
    given_for_source: Counter[str] = Counter()
    for kind, n_runs in runs_with_kind.most_common():
        if given_for_source[kind.source] == _MOST_KINDS:
            continue
        given_for_source[kind.source] += 1
        tally = f"from {kind.source}, in {n_runs:,} of {len(notes_of_runs):,} runs"
        n_left_out = kinds_of_source[kind.source] - _MOST_KINDS
        if given_for_source[kind.source] == _MOST_KINDS and n_left_out > 0:
            tally += f"; {n_left_out:,} rarer kinds are left out"
        warnings.warn(f"{first_of_kind[kind].text} ({tally})", kind.category, stacklevel=3)
