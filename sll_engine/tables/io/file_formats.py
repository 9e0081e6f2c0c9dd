"""Telling a file's format from its content, and handing it to that format's reader.

Each reader is imported when needed, since a command's start-up time counts.
"""

from __future__ import annotations

import re

from sll_engine.errors import InputError
from sll_engine.notes import Note
from sll_engine.progress import Progress
from sll_engine.tables.cells import RawTable
from sll_engine.tables.io import arff, json_tables
from sll_engine.tables.io.archives import chosen_member, is_workbook, unpacked
from sll_engine.tables.io.delimited import read_delimited
from sll_engine.tables.io.sources import as_utf8
from sll_engine.tables.options import ReadOptions
from sll_engine.wording import some

_ZIP, _OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_STATA = re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\0")
_FROM_R = "In R, load it and save the table with write.csv(table, 'table.csv')"
_NOT_READ = {
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture, not a table",
    rb"%PDF-": "a PDF document, not a table",
    rb"(?i)\s*<(\?xml|!doctype|html|table)": "XML or a web page. Open it and save the table as CSV",
    rb"RD[XAB][23]\n": f"R data (.rda or .RData), which is not read. {_FROM_R}",
    rb"X\n\0\0\0[\x02\x03]": f"an R object (.rds), which is not read. {_FROM_R}",
    rb"\0{12}\xc2\xea\x81\x60": "SAS data (.sas7bdat), which is not read. Save it as CSV, with "
    "PROC EXPORT or pandas.read_sas",
    rb"HEADER RECORD\*{7}LIB": "a SAS transport file (.xpt), which is not read. Save it as CSV, "
    "with PROC EXPORT or pandas.read_sas",
    rb"MATLAB \d": "MATLAB data (.mat), which is not read. Save it as CSV, with writetable",
    rb"\x89HDF": "HDF5, which is not read. Save the table as CSV or Parquet",
    rb"SQLite format 3": "an SQLite database, which is not read. Export one table as CSV",
    rb"ARROW1|FEA1": "Feather, which is not read. Save it as Parquet",
    rb"\x80[\x02-\x05]": "a pickle, which is not read since it could run code. Save it as Parquet",
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|(?s:.{257})ustar[\0 ]": "an archive of a kind that is "
    "not read. Unpack it first",
}


def read_file(content: bytes, options: ReadOptions, progress: Progress) -> RawTable:
    content = unpacked(content, progress)
    if not content.startswith(_ZIP) or is_workbook(content):
        return _read_unpacked(content, options, progress)
    member, members, content = chosen_member(content, options.member, progress)
    table = _read_unpacked(unpacked(content, progress), options, progress)
    table.report(member=member, members=members)
    if len(members) > 1 and options.member is None:
        table.notes.insert(
            0, Note(f"Of the files {some(members)}, {member!r} was read.", "archive member")
        )
    return table


def _read_unpacked(content: bytes, options: ReadOptions, progress: Progress) -> RawTable:
    if content.startswith((_ZIP, _OFFICE)):
        from sll_engine.tables.io.workbooks import read_workbook

        return read_workbook(content, options, progress)
    if content.startswith((b"PAR1\x15", b"\x93NUMPY")):
        from sll_engine.tables.io.frames import read_npy, read_parquet

        return (read_parquet if content.startswith(b"PAR1") else read_npy)(content, progress)
    if (is_spss := content.startswith((b"$FL2", b"$FL3"))) or _STATA.match(content):
        from sll_engine.tables.io.labeled import read_labeled

        return read_labeled(content, "SPSS" if is_spss else "Stata", options, progress)
    for start, what in _NOT_READ.items():
        if re.match(start, content):
            raise InputError(f"The file is {what}.")
    return _read_text(content, options, progress)


def _read_text(content: bytes, options: ReadOptions, progress: Progress) -> RawTable:
    notes: list[Note] = []
    content, encoding = as_utf8(content, options.encoding, notes)
    if arff.START.match(content):
        table = arff.read_arff(content.decode(), progress)
    elif json_tables.START.match(content):
        table = json_tables.read_json(content.decode(), options, progress)
    else:
        table = read_delimited(content, options, progress)
    table.notes[:0] = notes
    table.report(encoding=encoding)
    return table
