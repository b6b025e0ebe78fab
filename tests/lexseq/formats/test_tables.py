from fractions import Fraction

import pytest

import lexseq

CLEAN = "id,time,weight,due,group,after\nFräsen,2.5,3,1200,A,\n01,4,1,-9,A,Fräsen\n1,7,2,40,B,01\nNA,3,1,8,B,01 1\n"
BODY = CLEAN.partition("\n")[2]
EXPECTED = lexseq.Instance(
    {
        "id": ["Fräsen", "01", "1", "NA"],
        "time": [2.5, 4, 7, 3],
        "weight": [3, 1, 2, 1],
        "due": [1200, -9, 40, 8],
        "group": ["A", "A", "B", "B"],
    },
    [("Fräsen", "01"), ("01", "1"), ("01", "NA"), ("1", "NA")],
)
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
SAVED = {
    **{encoding: CLEAN.encode(encoding) for encoding in ENCODINGS},
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": CLEAN.replace(",", ";").replace("2.5", "2,5").replace("1200", "1.200"),
    "thousands": CLEAN.replace("1200", '"1,200"'),
    "sep line": "sep=:\n" + CLEAN.replace(",", ":"),
    "synonyms": "Job , Duration (min),W,Due_Date,FAMILY,Predecessors\n" + BODY,
    "title": "Jobs, week 3\nName,Plant 7\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,,,,\n"),
    "padding": CLEAN.replace(",", " , "),
    "trailing delimiter": CLEAN.replace("\n", ",\n"),
    "short row": CLEAN.replace("A,\n", "A\n"),
    "all quoted": '"' + CLEAN.strip().replace(",", '","').replace("\n", '"\n"') + '"',
    "quoted and padded": '"' + CLEAN.strip().replace(",", '" , "').replace("\n", '"\n"') + '"',
    "commas in a cell": CLEAN.replace("01 1", '"01, 1"'),
    "semicolons in a cell": CLEAN.replace("01 1", "01;1"),
    "placeholder": CLEAN.replace("A,\n", "A,-\n"),
    "accounting": CLEAN.replace("-9", "(9)"),
    "text formula": CLEAN.replace("\n01,", '\n="01",'),
}


@pytest.mark.parametrize("way", SAVED)
def test_saved_forms(load, way):
    """A table gives the same instance however it was saved."""
    assert load(SAVED[way]) == EXPECTED


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        (["Größe", "café", "año"], "cp1252"),
        (["Сварка", "Покраска", "Сборка"], "cp1251"),
        (["Cięcie blachy", "Składanie", "Wysyłka", "Obróbka części"], "cp1250"),
        (
            [
                "Συγκόλληση",
                "Συναρμολόγηση",
                "Βαφή",
                "Κοπή",
                "Έλεγχος",
                "Συσκευασία",
                "Αποστολή",
                "Καθαρισμός",
                "Λείανση",
                "Διάτρηση",
                "Στέγνωμα",
                "Παραλαβή",
                "Αποθήκευση",
                "Μέτρηση",
                "Επισκευή",
                "Δοκιμή",
                "Φόρτωση",
                "Μεταφορά",
                "Σχεδίαση",
                "Προετοιμασία",
                "Θέρμανση",
                "Ψύξη",
                "Χύτευση",
                "Σήμανση",
            ],
            "cp1253",
        ),
        (["溶接する", "塗装します", "組み立て"], "cp932"),
    ],
)
def test_code_pages(load, names, encoding):
    """Ids in a Windows code page keep their spelling."""
    assert load(("id,time\n" + "".join(f"{name},1\n" for name in names)).encode(encoding)).ids == tuple(names)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,250", "0,5"], ["1.25", "0.5"]),
        (["1,250", "0.5"], ["1250", "0.5"]),
        (["1.250", "2.000,5"], ["1250", "2000.5"]),
        (["1,250", "1,000,000"], ["1250", "1000000"]),
        (["0,975", "-1,125"], ["0.975", "-1.125"]),
        (["1\u00a0250", "\u22123", "1e3", "1/3", "50%"], ["1250", "-3", "1000", "1/3", "1/2"]),
        (["0.00012345678901234567", "123456.5"], ["0.00012345678901234567", "123456.5"]),
        (["9223372036854775809", "1"], ["9223372036854775809", "1"]),
    ],
)
def test_numbers(load, cells, values):
    """Other cells settle the decimal mark, and every number is exact."""
    table = "time;due\n" + "".join(f"1;{cell}\n" for cell in cells)
    assert load(table).column("due") == list(map(Fraction, values))


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ('id,time\na,5\nb,"1,000"\n', ["row 3", "'time'", "1000 for thousands"]),
        ("id;time\na;5\nb;1.000\n", ["row 3", "thousands"]),
        ("Plan\n\nid,time,Due date\na,5,2024-03-01\n", ["row 4", "'Due date'", "a date"]),
        ("id,time,due\na,5,01.03.2024\n", ["a date"]),
        ("id,time\na,5 kg\n", ["row 2", "not a number"]),
        ("id,time\na,1e999999999\n", ["row 2", "400 digits"]),
        ("id,time\na,1\nb,-1\n", ["row 3", "negative"]),
        ("id,time\na,1,5\n", ["row 2", "3 cells"]),
        ('id,time\n"a,1\nb,2\n', ["row 2", "quote"]),
        ("id,time\na,1\n\na,2\n", ["'a' is repeated", "rows 2 and 4"]),
        ("id,time\n7,1\n7,2\n", ["'7' is repeated"]),
        ("id,time\n,1\n", ["row 2", "no id"]),
        ("id,time,after\na,1,\nb,1,a c\n", ["row 3", "'after'", "no job 'c'"]),
        ("id,time,after\n1,1,\n2,1,01\n", ["no job '01'"]),
        ("id,time,after\na,1,\nb,1,\na b,1,\nc,1,a b\n", ["row 5", "semicolon"]),
        ("id,time,after\na,1,b\nb,1,a\n", ["cycle"]),
        ("part,time,after\n1,1,\n2,1,1\n3,1,1\n", ["'id'"]),
        ("id,time,group,group_after\na,1,A,\nb,1,,A\n", ["row 3", "no group"]),
        ("id,time,group\na,1,-\nb,1,-\n", ["row 2", "may be a group"]),
        ("id,time,gruop\na,1,A\n", ["'gruop'", "'group'"]),
        ("id,time,before\na,1,b\nb,1,\n", ["row 2", "which job comes first"]),
        ("id,p,duration\na,1,2\n", ["both mean 'time'"]),
        ("id,time,time\na,1,2\n", ["two columns that mean 'time'"]),
        ("id,time (min),due (h)\na,1,2\n", ["unit"]),
        ("id,time\na,1\nb,2\nTotal,3\n", ["row 4", "total"]),
        ("p,1,2\nq,3,4\n", ["No header"]),
        ("id,time\n", ["no jobs"]),
        ("", ["empty"]),
        ("id,time\n焊接,1\n喷漆,2\n".encode("gbk"), ["Line 2", "code page"]),
        ("id,time\nΣυγκόλληση,1\n".encode("cp1253"), ["Line 2", "code page"]),
        ("id,time\nä,1\n".encode() + "ö,2\n".encode("cp1252"), ["Line 2", "UTF-8"]),
    ],
)
def test_refused(refusal, table, words):
    """What is ambiguous or broken gets a message with its place and cause."""
    message = refusal(table, criteria=["sum_T"])
    assert all(word in message for word in words), message


@pytest.mark.parametrize(
    ("table", "criterion", "words"),
    [
        ("id,time,due\na,1,5\nb,2,\n", "Lmax", ["row 3", "'due'", "no value"]),
        ("id,time,Promised\na,1,5\nb,2,soon\n", "Lmax(due=promised)", ["row 3", "'Promised'", "'soon'"]),
        ("id,time,wieght\na,1,5\nb,2,1\n", "sum_wC", ["'wieght'", "'weight'"]),
    ],
)
def test_faults_wait_for_a_criterion(load, refusal, table, criterion, words):
    """A fault in a column stops only the criteria that read it."""
    assert lexseq.solve(load(table), "sum_C").values == [4]
    message = refusal(table, criteria=criterion)
    assert all(word in message for word in words), message


@pytest.mark.parametrize(
    ("rows", "tails"),
    [
        ("1,\n2,\n3,1.0", ["1"]),
        ("1,\n2,\n3,\"['1', '2']\"", ["1", "2"]),
        ("wet paint,\ncut,\nz,wet paint", ["wet paint"]),
        ('wet paint,\ncut,\nz,"wet paint, cut"', ["wet paint", "cut"]),
        ('"a,b",\nc,\nz,"a,b; c"', ["a,b", "c"]),
        ("a,\nb,\na b,\nz,a b;", ["a b"]),
        ("NA,\nz,NA", ["NA"]),
    ],
)
def test_predecessor_cells(load, rows, tails):
    """A cell is split only where its parts are ids."""
    assert [tail for tail, _ in load("id,after\n" + rows).precedence] == tails


def test_own_name_beats_synonym(load):
    """Beside `id` and `time`, the columns `name` and `duration` are plain data."""
    instance = load("name,duration,id,time\nCut,9,a,1\n")
    assert (instance.ids, instance.column("time"), instance.column("name")) == (("a",), [1], ["Cut"])


def test_long_table(load):
    """Numeric ids stay text, and values and arcs stay in their rows, across the batches of a long table."""
    size = 9000
    rows = "".join(f"{job},{job}.5,G{job % 7},{job - 7 if job > 6 else ''}\n" for job in range(size))
    instance = load("id,time,group,after\n" + rows)
    assert instance.column("time") == [job + Fraction(1, 2) for job in range(size)]
    assert instance.column("group") == [f"G{job % 7}" for job in range(size)]
    assert instance.precedence == [(str(job - 7), str(job)) for job in range(7, size)]
