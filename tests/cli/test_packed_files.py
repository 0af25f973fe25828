"""gzip, Zstandard and zip, against Python's and Arrow's packers, and the names of outputs."""

import gzip
import io
import struct
import subprocess
import zipfile

import pyarrow
import pytest

PROGRAM = "#input pay(id, amount:int) from t. #output pay(id, amount) to o."
TABLE = b"id,amount\n007,1\nb,2\n"
OTHER = b"id,amount\nother,3\n"
SKIPPABLE_FRAME = b"P*M\x18" + struct.pack("<I", 3) + b"abc"


def zstd(data):
    return pyarrow.compress(data, "zstd", asbytes=True)


def archive(members, method=zipfile.ZIP_DEFLATED):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", method) as writer:
        for name, data in members.items():
            writer.writestr(name, data)
    return packed.getvalue()


def encrypted(data):
    flags = data.index(b"PK\1\2") + 8
    return data[:flags] + b"\1" + data[flags + 1 :]


@pytest.fixture
def pay(stratal):
    stratal.write("p.lp", PROGRAM)

    def read(data, *arguments, name="t.csv", **options):
        (stratal.folder / name).write_bytes(data)
        return stratal("p.lp", "--strict=all", "-o", "o=-", *arguments, **options)

    return read


WHOLE = {
    "zstd": zstd(TABLE),
    "frames": SKIPPABLE_FRAME + zstd(TABLE[:12]) + SKIPPABLE_FRAME + zstd(TABLE[12:]),
    "padded gzip": gzip.compress(TABLE) + bytes(200_000),
    "padded members": gzip.compress(TABLE[:12]) + bytes(5) + gzip.compress(TABLE[12:]) + bytes(1),
    "zip": archive({"in/": b"", "in/a.csv": TABLE, "__MACOSX/in/._a.csv": b"\0\5"}),
    "by name": archive({"readme.txt": b"Hello", "2026/T.csv": TABLE, "u.csv": OTHER}),
    "nested": archive({"a.csv.gz": gzip.compress(TABLE)}),
    "json": archive({"a.json": b'[{"id":"007","amount":1},{"id":"b","amount":2}]'}),
}


@pytest.mark.parametrize("kind", WHOLE)
def test_a_packed_file_is_known_by_its_content(pay, kind):
    assert pay(WHOLE[kind]).out == TABLE.decode()


BROKEN = {
    "cut zstd": (zstd(TABLE)[:-2], "cut short"),
    "cut second frame": (zstd(TABLE) + zstd(b"c,3\n")[:3], "cut short"),
    "junk after zstd": (zstd(TABLE) + b"c,3\nd,4\n", "damaged"),
    "junk after zeros": (gzip.compress(TABLE) + bytes(9) + b"c,3\n", "damaged"),
    "zeros in a cut member": (gzip.compress(TABLE)[:-8] + bytes(99), "damaged"),
    "cut zip": (archive({"a.csv": TABLE})[:-10], "cut short"),
    "changed zip": (archive({"a": TABLE}, zipfile.ZIP_STORED).replace(b"b,2", b"b,3"), "damaged"),
    "encrypted": (encrypted(archive({"a.csv": TABLE})), "encrypted"),
    "empty zip": (archive({}), "holds no file"),
    "several": (archive({"a.csv": TABLE, "b.csv": OTHER}), '"a.csv", "b.csv" with --set t.member'),
    "two of the name": (archive({"a/t.csv": TABLE, "b/t.csv": OTHER}), "t.member"),
    "too deep": (zstd(zstd(zstd(zstd(TABLE)))), "more than 3 times"),
    "xz": (b"\xfd7zXZ\0", "unpack it to a file"),
}


@pytest.mark.parametrize("kind", BROKEN)
def test_a_broken_one_is_refused(pay, kind):
    data, words = BROKEN[kind]
    result = pay(data, status=3)
    assert words in result.err
    assert "pipe" not in result.err
    assert result.out == ""


def test_an_option_chooses_the_member(pay):
    data = archive({"t.csv": OTHER, "in/b.csv": TABLE})
    assert pay(data, "--set", "t.member=b.csv").out == TABLE.decode()
    assert '"in/b.csv"' in pay(data, "--set", "t.member=c.csv", status=3).err


def test_an_archive_may_come_from_a_pipe(stratal):
    stratal.write("p.lp", PROGRAM)
    unended = archive({"a.csv": TABLE.rstrip()})
    command = [stratal.binary, "p.lp", "--strict=all", "-i", "t=-", "-o", "o=-"]
    done = subprocess.run(command, cwd=stratal.folder, input=unended, capture_output=True)
    assert (done.returncode, done.stdout) == (0, TABLE)


def test_a_folder_prefers_the_endings_that_it_always_did(pay):
    assert pay(WHOLE["zip"], name="t.zip").out == TABLE.decode()
    assert pay(zstd(OTHER), name="t.csv.zst").out == OTHER.decode()
    assert "last,4" in pay(gzip.compress(b'{"id":"last","amount":4}\n'), name="t.jsonl.gz").out


def test_zstandard_is_written_with_a_checksum(stratal, pay):
    table = b"id,amount\n" + b"".join(b"%06d,%d\n" % (i, i * i) for i in range(40_000))
    (stratal.folder / "t.csv").write_bytes(table)
    stratal("p.lp", "-o", "o=o.CSV.ZST", "--set", "t.rejects=r.csv.zst")
    packed = (stratal.folder / "o.CSV.ZST").read_bytes()
    assert pyarrow.CompressedInputStream(io.BytesIO(packed), "zstd").read() == table
    assert (stratal.folder / "r.csv.zst").read_bytes()[:4] == packed[:4]
    assert pay(packed).out == table.decode()
    assert "damaged" in pay(packed[:-1] + bytes([packed[-1] ^ 1]), status=3).err


@pytest.mark.parametrize(
    "arguments",
    [
        *(f"-o o=o.{end}" for end in ["csv.zip", "csv.BZ2", "xz", "parquet.gz", "gz.zst", "db.gz"]),
        "-o o=o.xls --set o.format=csv",
        "-o o=o.xlsx --set o.format=csv",
        "--set t.rejects=r.csv.lz4",
    ],
)
def test_no_name_gets_what_it_does_not_promise(stratal, arguments):
    stratal.write("p.lp", PROGRAM)
    stratal.write("t.csv", "id,amount\na,not reached\n")
    assert "not written here" in stratal("p.lp", *arguments.split(), status=2).err
    assert sorted(path.name for path in stratal.folder.iterdir()) == ["p.lp", "t.csv"]
