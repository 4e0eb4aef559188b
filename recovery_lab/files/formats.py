"""Well-known formats that are not read, each told by its first bytes, so that a refusal can name it."""

import re
from collections.abc import Collection

_AS_CSV = "Save the table as CSV."
_UNPACK = "Unpack it first."

# A pattern for the start of the file, what the file then is, and the way out.
_SIGNATURES = (
    (rb"\xd0\xcf\x11\xe0", "an old .xls workbook, or one with a password", "Save it as .xlsx or CSV."),
    (rb"\x80[\x02-\x05]", "a Python pickle, and those are never loaded", "Use np.save."),
    (rb"# Created by Octave|# name: \w+\r?\n# type: ", "in Octave's text format", "In Octave, use save -v7."),
    (rb"Octave-1-[LB]", "in Octave's binary format", "In Octave, use save -v7."),
    (rb"(?i)(\s*%.*\n)*+\s*@relation\s", "an ARFF file, as Weka writes", _AS_CSV),
    (rb"(#.*\n)*+[-+\d.e]+( +qid:\d+)?( +\d+:[-+\d.eE]+)+ *(#.*)?\r?(\n|\Z)", "in LIBSVM's format", _AS_CSV),
    (rb"RD[XAB][23]\n|X\n\x00\x00\x00[\x02\x03]", "an R data file", "In R, use write.csv."),
    (rb"\$FL[23]", "an SPSS file", _AS_CSV),
    (rb"<stata_dta>|[\x71-\x73][\x01\x02]\x01\x00", "a Stata file", _AS_CSV),
    (rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIB", "a SAS file", _AS_CSV),
    (rb"ARROW1|FEA1", "an Arrow or Feather file", "Save the table as Parquet or CSV."),
    (rb"Obj\x01", "an Avro file", "Save the table as Parquet or CSV."),
    (rb"SQLite format 3", "an SQLite database", _AS_CSV),
    (rb"CDF[\x01\x02\x05]", "a NetCDF file", "Save the array as .npy."),
    (rb"SIMPLE  = ", "a FITS file", "Save the array as .npy."),
    (rb"%PDF", "a PDF", _AS_CSV),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*", "a picture", "Imaging takes it under its own ending."),
    (rb"(?s)RIFF.{4}WAVE|fLaC|OggS|ID3[\x02-\x04]", "a sound file", "Save its samples as one column of numbers."),
    (rb"BZh[1-9]1AY", "compressed with bzip2", _UNPACK),
    (rb"\xfd7zXZ", "compressed with xz", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "compressed with Zstandard", _UNPACK),
    (rb"\x1f\x8b", "compressed with gzip twice", _UNPACK),
    (rb"7z\xbc\xaf", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"(?s).{257}ustar", "a tar archive", _UNPACK),
)
_TIMES_OF_DAY = re.compile(rb"\S+( +\d\d?:\d\d)+\s*$", re.MULTILINE)  # as in "7 12:30", which is no LIBSVM row

# A member of a zip archive, and what the archive then is.
_ZIPPED = {
    "content.xml": "an OpenDocument file. Save it as .xlsx or CSV.",
    "xl/workbook.bin": "a binary .xlsb workbook. Save it as .xlsx or CSV.",
    "word/document.xml": "a Word document. Save the table as CSV.",
    "Index/Document.iwa": "an Apple Numbers file. Export it as .xlsx or CSV.",
}


def why_not_read(data: bytes) -> str:
    """A message that names the file's format and the way out, or "" if it is none of these."""
    head = data[:65_536]
    if _TIMES_OF_DAY.match(head):
        return ""
    return next((f"It is {what}. {way_out}" for pattern, what, way_out in _SIGNATURES if re.match(pattern, head)), "")


def why_archive_not_read(members: Collection[str]) -> str:
    other = "a zip archive, but neither .xlsx nor .npz. Unpack it, or save the table as CSV."
    return "It is " + next((what for member, what in _ZIPPED.items() if member in members), other)
