#!/bin/bash
# Usage: fuzz_workbook.sh [SECONDS [LIBFUZZER_FLAG]...]
# Fuzzes the reader of workbooks under ASan and UBSan, by default for 600 seconds. The corpus
# and any failing input are kept in build/fuzz/workbook.
name=workbook
source "$(dirname "$0")/fuzzer.sh"

strings='<sst><si><t>a</t></si><si><r><t>B</t></r><rPh><t>x</t></rPh></si>
<si><t>"_x000D__xD83D__xDE00_&#10;</t></si><si/></sst>'
styles='<s><numFmts><numFmt numFmtId="164" formatCode="[$-409]d\-mmm h:mm:ss.0;@"/>
<numFmt numFmtId="165" formatCode="000"/></numFmts><cellXfs><xf/><xf numFmtId="14"/>
<xf numFmtId="164"/><xf numFmtId="165"/><xf numFmtId="46"/><xf numFmtId="20"/></cellXfs></s>'
book='<workbook><workbookPr date1904="1"/><sheets><sheet name="a" r:id="1"/>
<sheet name="b" r:id="2" state="visible"/></sheets><calcPr fullCalcOnLoad="1"/></workbook>'
links='<r><Relationship Id="1" Type="/worksheet" Target="/xl/a.xml"/>
<Relationship Id="2" Type="/worksheet" Target="../xl/%62.xml"/></r>'
root='<r><Relationship Type="/officeDocument" Target="xl/workbook.xml"/></r>'
cells=(
    '<c t="s"><v>2</v></c><c r="B4" t="inlineStr"><is><r><t>1,5</t></r></is></c>'
    '<c s="3"><v>7</v></c><c><f>1</f><v>0</v></c><c r="E4"><v>1234567890123456789</v></c>'
    '<c><v>59.970000000000006</v></c><c><v>-1.5E-7</v></c>'
    '<c s="1"><v>60</v></c><c s="2"><v>46000.5544</v></c><c s="4"><v>-1.5</v></c>'
    '<c t="d"><v>2026-12-21T13:18:20.9999</v></c><c t="d" s="5"><v>13:18:21</v></c>'
    '<x:c t="b"><x:v>1</x:v></x:c><c t="e"><v>#N/A</v></c><c t="str"><f/><v>x</v></c>'
)
for row in "${!cells[@]}"; do
    sheet='<w><sheetData><row><c><v>1</v></c></row><row r="3"><c r="A3" t="s"><v>0</v></c>
<c t="s"><v>1</v></c></row><row>'${cells[row]}'</row></sheetData></w>'
    for choices in '\x31\x1f' '\x41\x0f' '\x51\x3f'; do
        seed=$out/corpus/$row-${choices//\\/}
        { printf %b "$choices" && printf '%s\f' "$sheet" "$strings" "$styles"; } >"$seed"
        { cat "$seed" && printf '%s\f' "$book" "$links" "$root" '<w/>'; } >"$seed-whole"
    done
done

fuzz "${1:-600}" -max_len=4096 -timeout=20 -dict=tests/fuzz/workbook.dict "${@:2}"
