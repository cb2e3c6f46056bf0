"""Finding nodes and links by the names that people type."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence

from wideberth.errors import InputError, listing, unknown


def fold(name: object) -> str:
    """A name without its letter case, Unicode form and stray spaces.

    >>> fold(" ZU\\u0308RICH ") == fold("Zürich")
    True
    """
    return " ".join(unicodedata.normalize("NFKC", str(name)).casefold().split())


def distinct_names(preferred: Sequence[str | None], fallback: Sequence[str]) -> list[str]:
    """Each preferred name, or its fallback where it is missing or repeated.

    >>> distinct_names(["A", "B", "B", None], ["0", "1", "2", "A"])
    ['A', '1', '2', 'A#2']
    """
    counts = Counter(preferred)
    taken = {name for name in preferred if name and counts[name] == 1}
    tries: Counter[str] = Counter()
    names = []
    for name, spare in zip(preferred, fallback, strict=True):
        if not name or counts[name] > 1:
            name = spare
            while name in taken:
                tries[spare] += 1
                name = f"{spare}#{tries[spare] + 1}"
            taken.add(name)
        names.append(name)
    return names


class NameIndex:
    """Exact names first; then names or aliases that fold alike, where only one does."""

    def __init__(self, kind: str, names: Sequence[str], aliases: Sequence[str | None] = ()) -> None:
        self._kind = kind
        self._names = names
        self._exact = {name: index for index, name in enumerate(names)}
        self._folded: dict[str, set[int]] = defaultdict(set)
        for spellings in (names, aliases):
            for index, name in enumerate(spellings):
                if name:
                    self._folded[fold(name)].add(index)

    def matches(self, name: object) -> list[int]:
        if str(name) in self._exact:
            return [self._exact[str(name)]]
        return sorted(self._folded.get(fold(name), ()))

    def find(self, name: object) -> int:
        matches = self.matches(name)
        if not matches:
            raise unknown(self._kind, name, self._names)
        if len(matches) > 1:
            choices = listing(repr(self._names[index]) for index in matches)
            raise InputError(f"{self._kind} {name!r} is ambiguous; use one of {choices}")
        return matches[0]
