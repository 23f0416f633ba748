"""A file gives in an engine the values that it gives in memory, or is refused by name. PyArrow compares."""

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from awkward import TEXT, TYPED, plain, text
from tables import bag

import tabdecomp
from tabdecomp._engine import files

CASES = TEXT | TYPED


def written(source, folder, **options):
    result = tabdecomp.decompose(source, **options)
    result.write(folder)
    result.close()
    return result


def assert_same_values(ours, theirs):
    """An engine may widen a type, but not give a time a zone or take it away."""
    assert ours.column_names == theirs.column_names
    for own, model in zip(ours.schema.types, theirs.schema.types, strict=True):
        assert bool(getattr(own, "tz", None)) == bool(getattr(model, "tz", None))
        assert pa.types.is_string(own) == pa.types.is_string(model) or pa.types.is_dictionary(model)
    types = [
        own if pa.types.is_null(model) else model
        for own, model in zip(ours.schema.types, theirs.schema.types, strict=True)
    ]
    assert bag(ours.cast(pa.schema(zip(ours.column_names, types, strict=True)))) == bag(theirs)


def compare(case, folder, name, engine):
    """Returns the results in the engine and in memory, if there are any."""
    (folder / "in").mkdir()
    source, ours, theirs = case.make(folder / "in"), folder / "ours", folder / "theirs"
    try:
        expected = written(source, theirs, **case.options)
    except tabdecomp.InputError as error:
        with pytest.raises(tabdecomp.InputError) as caught:
            tabdecomp.decompose(source, engine=engine, **case.options)
        assert (str(caught.value), caught.value.line) == (str(error), error.line)
        return None
    if name in case.refused_by:
        with pytest.raises(tabdecomp.InputError, match=r'in\.parquet: .* column "v", which has'):
            tabdecomp.decompose(source, engine=engine)
        with pytest.raises(tabdecomp.InputError, match='column "v", which has'):
            tabdecomp.join(theirs, engine=engine)
        return None
    result = written(source, ours, engine=engine, **case.options)
    assert_same_values(tabdecomp.join(ours), tabdecomp.join(theirs))
    assert result.manifest["options"] == expected.manifest["options"]
    if name == "duckdb":
        assert tabdecomp.verify(source, ours, engine=engine) and tabdecomp.verify(source, theirs, engine=engine)
    return result, expected


@pytest.mark.parametrize("case", CASES)
def test_an_engine_reads_what_memory_reads(case, engine_name, engine, tmp_path):
    results = compare(CASES[case], tmp_path, engine_name, engine)
    if results and case in TEXT:
        assert results[0].notes == results[1].notes
        assert tabdecomp.verify(CASES[case].make(tmp_path / "in"), tmp_path / "ours")


@pytest.mark.parametrize("piece_bytes", [40, 201])
@pytest.mark.parametrize("case", TEXT)
def test_text_is_the_same_in_pieces(case, piece_bytes, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "PIECE_BYTES", piece_bytes)
    compare(TEXT[case], tmp_path, "duckdb", "duckdb")


def test_a_dialect_or_a_fault_far_down_a_long_file(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "PIECE_BYTES", 300_000)
    path, body = tmp_path / "in.csv", text(1, ["a\\\\b,", "c", "d\ne"], count=100_000)
    path.write_bytes(f'{body}\nlast,"5\\" nail, bent",x\n'.encode())
    notes = written(path, tmp_path / "ours", engine="duckdb").notes
    assert "backslash" in notes[0] and "1 blank line" in notes[1]
    assert tabdecomp.verify(path, tmp_path / "ours")

    path.write_bytes(f"{body}a,b,c,d\n".encode())
    with pytest.raises(tabdecomp.InputError) as caught:
        tabdecomp.decompose(path, engine="duckdb")
    assert (caught.value.path, caught.value.line) == (path, body.count("\n") + 1)


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (plain(1).replace("\n", ",\n") + "a,b,c,d\n", {}, "name that column"),
        (plain(1), {"skip_last": 40}, "too far"),
        (plain(1), {"trim": True}, "needs the table in memory"),
        ("a,A\n1,2\n", {}, 'column "A" by its name'),
    ],
)
def test_what_only_memory_can_read_is_refused(data, options, words, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "PIECE_BYTES", 64)
    (tmp_path / "in.csv").write_bytes(data.encode())
    with pytest.raises(tabdecomp.Error, match=words):
        tabdecomp.decompose(tmp_path / "in.csv", engine="duckdb", **options)


def test_a_column_that_would_be_misread_can_be_left_out(engine, tmp_path):
    source = TYPED["duration"].make(tmp_path)
    assert tabdecomp.decompose(source, engine=engine, ignore="v").manifest["columns"] == ["n"]


def test_an_engine_joins_and_verifies_a_folder_of_csv(engine, tmp_path):
    source = TEXT["quoted"].make(tmp_path)
    written(source, tmp_path / "parts", shared="word")
    assert bag(tabdecomp.join(tmp_path / "parts", engine=engine)) == bag(tabdecomp.join(tmp_path / "parts"))
    assert tabdecomp.verify(source, tmp_path / "parts", engine=engine)


def test_a_folder_with_nulls_for_empty_fields_still_verifies(tmp_path):
    (tmp_path / "in.csv").write_text("a,b\nx,\ny,1\n")
    written(duckdb.read_csv(str(tmp_path / "in.csv"), all_varchar=True), tmp_path / "parts")
    assert tabdecomp.verify(tmp_path / "in.csv", tmp_path / "parts", engine="duckdb")


def test_a_url_is_the_engines_to_read_and_a_note_says_so(engine, tmp_path):
    (tmp_path / "in.csv").write_text("a,b\nx,1\ny,2\n")
    pq.write_table(pa.table({"a": ["x", "y"], "b": ["1", "2"]}), tmp_path / "in.parquet")
    for name in ("in.csv", "in.parquet"):
        result = tabdecomp.decompose((tmp_path / name).as_uri(), engine=engine)
        assert bag(*result.tables.values()) == bag(pq.read_table(tmp_path / "in.parquet"))
        assert "by its own rules" in result.notes[0]
