"""Tables in text files."""

import csv
import io
import re
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import islice
from pathlib import Path

import chardet
import pandas as pd
import pyarrow
import pyarrow.csv

from footfall.errors import InputError
from footfall.readers.vendors.catalogue import vendor_of

from . import limits
from .layout import SPACES, find_layout, split
from .table import Table

_PARSERS = 2
_SECTION_TITLE = re.compile(r'"?([A-Z][A-Za-z ]+)"?[,;\t]*\n')


# Those that spreadsheets save "CSV" in, from one country to another.
_ENCODINGS = (
    *("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "gb18030", "big5"),
    *(f"cp{number}" for number in (1250, 1251, 1252, 1253, 1254, 1255, 1256, 932, 949)),
)


def encoding_of(head: bytes) -> str:
    """A file may begin in plain ASCII and go on in UTF-8, so ASCII is not among the choices."""
    return (
        chardet.detect(head, include_encodings=_ENCODINGS, no_match_encoding="utf-8")["encoding"]
        or "utf-8"
    )


class TextTable(Table):
    """`kind` is the input that is wanted, for a file with a section for each."""

    def __init__(self, path: Path, head: bytes, kind: str) -> None:
        self._path, self._encoding = path, encoding_of(head)
        self._skipped = 0  # lines
        self._stop: int | None = None
        lines = self._top_lines()
        if "".join(lines[:20]).count("\0") > 3:
            raise InputError(f"{path} is not a text file or a workbook: export it as CSV")
        vendor = vendor_of([re.split('[,;\t"]', line) for line in lines[:8]])
        if vendor.parts:
            self._find_section(vendor.parts, kind)
            lines = self._top_lines()
        self._separator, rows = split([line.replace("\0", "") for line in lines])
        super().__init__(str(path), find_layout(str(path), rows, self._separator != SPACES))

    def _find_section(self, wanted: dict[str, str], kind: str) -> None:
        with self._text(self._path.open("rb")) as text:
            titles = (_SECTION_TITLE.fullmatch(line) for line in text)
            starts = {title[1]: i for i, title in enumerate(titles) if title}
        title = wanted.get(kind) or next((t for t in wanted.values() if t in starts), "")
        if title not in starts:
            raise InputError(f"{self._path} has no {title} section, only {', '.join(starts)}")
        self._skipped = starts[title]
        self._stop = min((i for i in starts.values() if i > self._skipped), default=None)

    def _top_lines(self) -> list[str]:
        with self._text(self._path.open("rb")) as text:
            section = islice(iter(lambda: self._line(text), ""), self._skipped, self._stop)
            return [line.rstrip("\n") for line in islice(section, limits.MAX_HEADER_ROWS)]

    def _text(self, binary: io.BufferedReader) -> io.TextIOWrapper:
        return io.TextIOWrapper(binary, self._encoding, errors="replace")

    def _line(self, text: io.TextIOWrapper) -> str:
        line = text.readline(limits.MAX_ROW_CHARACTERS + 1)
        if len(line) > limits.MAX_ROW_CHARACTERS:
            raise InputError(
                f"{self._path}: a row is longer than {limits.MAX_ROW_CHARACTERS:,} characters"
            )
        return line

    def _blocks(self) -> Iterator[str]:
        size, first = self._path.stat().st_size, self._skipped + self.layout.first_row
        left = None if self._stop is None else self._stop - first
        with self._path.open("rb") as binary, self._text(binary) as text:
            for _ in range(first):
                text.readline()
            while left != 0 and (block := text.read(limits.CHUNK_CHARACTERS)):
                block += self._line(text)
                if left is not None:
                    lines = block.splitlines(keepends=True)[:left]
                    block, left = "".join(lines), left - len(lines)
                self.done = binary.tell() / size
                yield block

    def _frames(self, indices: list[int]) -> Iterator[pd.DataFrame]:
        # The parsers release the interpreter's lock, so two blocks are parsed at once.
        with ThreadPoolExecutor(_PARSERS) as parsers:
            ahead: deque[Future[pd.DataFrame]] = deque()
            for block in self._blocks():
                ahead.append(parsers.submit(self._parse, block, indices))
                if len(ahead) > _PARSERS:
                    yield ahead.popleft().result()
            yield from (parsed.result() for parsed in ahead)

    def _parse(self, block: str, indices: list[int]) -> pd.DataFrame:
        if self._separator != SPACES and not (self.selected or self.constant):
            try:
                return self._parse_numbers(block, indices)
            except pyarrow.ArrowException:
                pass
        return self._parse_anything(block, indices)

    def _parse_numbers(self, block: str, indices: list[int]) -> pd.DataFrame:
        """Three times as fast, for rows of equal width with nothing but numbers."""
        wanted = [f"f{index}" for index in indices]
        parsed = pyarrow.csv.read_csv(
            pyarrow.BufferReader(block.encode()),
            pyarrow.csv.ReadOptions(
                use_threads=False, autogenerate_column_names=True, block_size=len(block) + 1
            ),
            pyarrow.csv.ParseOptions(delimiter=self._separator),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(wanted, pyarrow.float64()),
                include_columns=wanted,
                null_values=["", "NA"],
                decimal_point=self.layout.decimal,
            ),
            memory_pool=pyarrow.system_memory_pool(),
        )
        columns = (column.to_numpy() for column in parsed.columns)
        return pd.DataFrame(dict(zip(indices, columns, strict=True)), copy=False)

    def _parse_anything(self, block: str, indices: list[int]) -> pd.DataFrame:
        # A first row of full width keeps pandas from judging the width by a short one.
        separator = " " if len(self._separator) > 1 else self._separator
        full = separator.join(["0"] * len(self.columns))
        try:
            frame = pd.read_csv(
                io.BytesIO(f"{full}\n{block}".replace("\0", "").rstrip("\x1a").encode()),
                sep=self._separator,
                header=None,
                usecols=indices,
                decimal=self.layout.decimal,
                skipinitialspace=True,
                low_memory=False,
                quoting=csv.QUOTE_MINIMAL
                if '"' in block and block.count('"') % 2 == 0
                else csv.QUOTE_NONE,
            )
        except ValueError as error:
            raise InputError(f"{self.name} cannot be read as a table: {error}") from error
        return frame.iloc[1:]
