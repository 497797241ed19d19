import re
from pathlib import Path

import pytest

import graphfly as gf
from graphfly._messages import reworded


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        (
            "pass --columns 'src=a b,weight=x,y' or --no-header",
            "pass src='a b', weight='x,y' or header=False",
        ),
        ("pass --stream-columns op=_", "pass op=False"),
        ("pass --stream-columns src,dst,weight", "pass columns='src,dst,weight'"),
        ("pass --undirected, or --where 'kind!=it'\\''s'", 'pass undirected=True, or where="kind!=it\'s"'),
        ("pass another --time-format or a --time-unit", "pass another time_format or a time_unit"),
        ("pass --time-format %d/%m/%Y; or not", "pass time_format='%d/%m/%Y'; or not"),
        ("--member takes one of", "member takes one of"),
        ("a--multi/--where.txt:3: `--header` is bad", "a--multi/--where.txt:3: `--header` is bad"),
    ],
)
def test_flags_become_keywords_and_the_users_text_stays(message, expected):
    assert reworded(message) == expected


def test_every_way_of_reading_a_file_names_keywords():
    Path("rows").write_text("1 2 1\n2 3 x\n")
    for read in (gf.Graph, gf.Graph().apply, lambda path: list(gf.Graph().stream(path))):
        with pytest.raises(ValueError, match="rows:2: .* on_error='skip'"):
            read("rows")


def test_every_flag_that_a_reader_can_name_is_reworded(checkout):
    texts = (
        text
        for path in (checkout / "src/io").rglob("*.rs")
        if path.name not in ("inspect.rs", "wording.rs") and "write" not in path.parts
        for line in path.read_text().splitlines()
        if not line.lstrip().startswith("//")
        for text in re.findall(r'"((?:[^"\\]|\\.)*)"', line)
    )
    named = [text for text in texts if re.search(r"--[a-z]", text)]
    left = [text for text in map(reworded, named) if re.search(r"--[a-z]", re.sub("`[^`]*`", "", text))]
    assert len(named) > 40 and left == []
