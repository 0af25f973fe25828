#!/bin/bash
# Usage: fuzz_zip.sh [SECONDS [LIBFUZZER_FLAG]...]
# Fuzzes the reader of zip archives under ASan and UBSan, by default for 600 seconds. The corpus
# and any failing input are kept in build/fuzz/zip.
name=zip
source "$(dirname "$0")/fuzzer.sh"

python3 - "$out/corpus" <<'END'
import gzip, io, sys, zipfile

TABLE = b"a,b\n" + b"1,2\n" * 20
ARCHIVES = [
    {"x.csv": TABLE},
    {"in/": b"", "__MACOSX/._t.csv": b"?", "in/t.json": b'[{"a":1,"b":2}]', "in/a": TABLE},
    {"é.csv.gz": gzip.compress(TABLE)},
    {
        "xl/workbook.xml": b"<workbook><sheets><sheet id='1'/></sheets></workbook>",
        "xl/_rels/workbook.xml.rels": b"<Relationship Id='1' Type='/worksheet' Target='a'/>",
        "xl/a": b"<w><sheetData><row><c t='str'><v>a</v></c></row></sheetData></w>",
    },
]
for number, members in enumerate(ARCHIVES):
    for method in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2):
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", method) as archive:
            for name, text in members.items():
                with archive.open(name, "w", force_zip64=method == zipfile.ZIP_BZIP2) as member:
                    member.write(text)
        with open(f"{sys.argv[1]}/{number}-{method}", "wb") as seed:
            seed.write(b"\x00\x1f" + packed.getvalue().removeprefix(b"PK"))
END

fuzz "${1:-600}" -max_len=2048 -timeout=20 "${@:2}"
