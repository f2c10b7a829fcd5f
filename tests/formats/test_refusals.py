"""What is wrong gets its line and its cause, and what is too large is refused before memory is spent."""

import gzip
import io
import json
import random
import tracemalloc

import numpy as np
import pytest

import solver
from solver.formats import FormatError, Limits, read_bytes

BANNER = "%%MatrixMarket matrix coordinate real general\n"
RING = "".join(f"{i} {(i + 1) % 12} 1\n{(i + 1) % 12} {i} 1\n" for i in range(12))


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", None, "empty"),
        ("# nothing\n", None, "only comments"),
        ("<html>\n<p>Not found</p>", 1, "expected bonds or a matrix"),
        ("source,target,weight\n", 1, "no bonds follow"),
        ("4 3\n1 2 1\n\n2 3 1\n", 4, "promises 3 bonds, but there are 2: the file seems truncated"),
        ("4 1\n1 2 1\n2 3 1\n", 3, "one too many"),
        ("4 2\n1 2 1\n2 3", 3, "found 2 values"),
        ("4 3", 1, "truncated"),
        ("16\n", 1, "truncated"),
        ("4 2\n1 2 1\n# c\n2 5 1\n", 4, "spin 5 is out of range"),
        ("4 2\n0 2 1\n2 4 1\n", 3, "line 2 has a spin 0"),
        ("4 2x\n1 2 1\n2 3 1\n", 1, "expected 3 values"),
        ("4.5 1\n1 2 1\n", 1, "whole number"),
        ("0 1 1\n1 2 NaN\n", 2, "'NaN' is not a finite number"),
        ("0 1 1\n1 2 1e999\n", 2, "not a finite number"),
        ("0 1 1e308\n1 2 1e308\n", None, "overflow"),
        ("0 1 1\n1 2 1_0\n", 2, "not a number"),
        ("0 1 1\n-1 2 1\n0 2 1\n", 2, "not -1"),
        ("0 1 1\n1.5 2 1\n", 2, "not 1.5"),
        ("0 1 1\n1 x 1\n", 2, "'x' is not a number"),
        ("0,1,1\n#REF!,2,1\n2,3,1\n", 2, "not a number"),
        ("1,2,5\n1,3,\n2,3,1\n", 2, "found 2 values"),
        # A damaged first line of data is neither a title nor a header.
        ("0 1 abc\n1 2 1\n", 1, "'abc' is not a number"),
        ("O 1 0.5\n1 2 1\n", 1, "'O' is not a number"),
        ("0 1 1 7\n1 2 1\n", 1, "found 4 values"),
        ("a,b,oops\nb,c,1\n", 1, "'oops' is not a number"),
        ("a,b,\nb,c,1\n", 1, "names a spin"),
        ("a,b,nan\nb,c,1\n", 1, "finite"),
        ("u,v,w\na,,1\n", 2, "name is missing"),
        ("u,v,w\n#1,b,1\nb,c,1\n", 2, "a comment or a bond"),
        ('u,v,w\n"a,b,1\nb,c,1\n', 2, "quotation mark"),
        ("p,q,r,s\na,b,1,2\n", 1, "which columns"),
        ("0\t1\t1,250\n1\t2\t3\n", 1, "thousands"),
        ("0;1;1,5\n1;2;1.250\n", 1, "one decimal mark"),
        (RING[:-7], 23, "no equal bond in the other direction"),
        ("0 1 2 3\n1 0 2 3\n", 1, "would need 4 rows, not 2"),
        (",a,b\na,0,1\nc,1,0\n", 3, "row 'c'"),
        ("p qubo 0 3 1 2\n0 0 1\n0 1 1\n", 3, "2 couplers"),
        ("p qubo 0 3 0 1\n0 3 1\n", 2, "out of range"),
        ("p qubo 0 3\n", 1, "maxNodes"),
        ("p cnf 3 1\n1 2 0\n", 1, "p edge"),
        ("p edge 3 2\ne 1 2\n", 2, "truncated"),
        (BANNER + "3 3 2\n1 2 1\n", 3, "truncated"),
        (BANNER + "3 4 0\n", 2, "square"),
        (BANNER + "3 3 1\n0 1 1\n", 3, "out of range"),
        (BANNER.replace("real", "complex") + "1 1 0\n", 1, "'complex'"),
        ("6 6 5\n2 1 1\n3 1 1\n4 1 1\n5 1 1\n6 1 1\n", 1, "lost its %%MatrixMarket"),
        ("# vartype=INTEGER\n0 1 1\n", 1, "SPIN or BINARY"),
        ("# gra-viz 2 convention=physics\n0 1 1\n", 1, "upgrade"),
        ("# gra-viz 1 convention=physics ofset=1\n0 1 1\n", 1, "damaged"),
        ("# gra-viz 1 convention=physics terms=2\n0 1 1\n", 2, "truncated"),
        ('{\n"variable_ids": [1,', 2, "truncated"),
        ('{"a": 1, "a": 2}', None, "twice"),
        ('{"a": 1}', None, "neither"),
        ("# gra-viz 1 convention=physics\nsource,target\n0,1\n", 2, "weights is missing"),
        ("PK\x03\x04", None, "save the sheet as CSV"),
        ("0 1 1\n1 2 \0", 2, "binary"),
    ],
)
def test_a_wrong_file_gets_its_line_and_its_cause(text, line, cause):
    with pytest.raises(FormatError) as caught:
        read_bytes(text.encode(), "mine.txt", "physics")
    assert cause in str(caught.value)
    assert str(caught.value).startswith(f"mine.txt, line {line}: " if line else "mine.txt: ")


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("dimod.json", {"offset": float("nan")}, r"line \d+: offset is nan"),
        ("dimod.json", {"linear_biases": [0]}, "must hold 5 values"),
        ("dimod.json", {"quadratic_head": [9] * 6}, r"quadratic_head\[0\] is 9"),
        ("dimod.json", {"variable_labels": [1, 1, 2, 3, 4]}, "twice"),
        ("dimod.json", {"version": {"bqm_schema": "4.0.0"}}, "bqm_schema"),
        ("bqpjson.json", {"scale": -1}, "negative"),
        ("bqpjson.json", {"linear_terms": [{"id": 11, "coeff": 1}]}, r"linear_terms\[0\].id is 11"),
        ("bqpjson.json", {"linear_terms": [{"id": 10, "coeff": True}]}, "must be a number"),
        ("bqpjson.json", {"quadratic_terms": [{"id_tail": 10, "id_head": 10, "coeff": 1}]}, "to itself"),
    ],
)
def test_a_wrong_model_names_the_place(name, change, cause, samples):
    document = json.loads((samples / name).read_text()) | change
    with pytest.raises(FormatError, match=cause):
        read_bytes(json.dumps(document, indent=1).encode())


def test_a_fault_far_into_a_long_file_gets_its_line():
    with pytest.raises(FormatError, match="line 45001: 'x' is not a number"):
        read_bytes(b"0 1 1\n" * 45_000 + b"1 2 x\n")


def npy(array):
    np.save(stream := io.BytesIO(), array)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (npy(np.eye(3))[:-1], "truncated"),
        (npy(np.eye(3))[:20], "damaged"),
        (npy(np.ones((2, 3))), "square"),
        (npy(np.array([[{}]])), "real numbers"),
        (npy(np.array([[0, np.inf], [0, 0]])), r"entry \[0, 1\] is inf"),
        (gzip.compress(b"0 1 1\n")[:-4], "truncated"),
        (b"\x1f\x8b" + bytes(20), "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_wrong_binary_files(data, cause):
    with pytest.raises(FormatError, match=cause):
        read_bytes(data, convention="qubo")


def test_a_misspelt_convention_is_named(samples):
    with pytest.raises(ValueError, match=r"convention must be one of .*'max_cut'"):
        solver.read(samples / "bare.txt", "max_cut")


HUGE = 10**12
TOO_LARGE = {
    "n m": f"{HUGE} 1\n1 2 1\n".encode(),
    "bond count": f"5 {HUGE}\n1 2 1\n".encode(),
    "count line": f"{HUGE}\n1 2 1\n".encode(),
    "qbsolv": f"p qubo 0 {HUGE} 0 0\n".encode(),
    "dimacs": f"p edge {HUGE} 0\n".encode(),
    "matrix market": f"{BANNER}{HUGE} {HUGE} 0\n".encode(),
    "npy": npy(np.eye(2)).replace(b"(2, 2), }" + b" " * 12, b"(9000000, 9000000), }"),
    "gzip": gzip.compress(bytes(2**20)) * 400,
    "blank lines": b"\n" * 500_000,
    "one line": b"1 " * 510_000,
    "nested json": b"[" * 500_000,
    "wide json": b"[" + b"0," * 400_000 + b"0]",
}


@pytest.mark.parametrize("name", TOO_LARGE)
def test_past_a_limit_the_refusal_comes_before_the_memory(name):
    tracemalloc.start()
    try:
        with pytest.raises(FormatError, match=r"limit|too deeply"):
            read_bytes(TOO_LARGE[name], limits=Limits(spins=1000, bonds=5000, unpacked_bytes=2**20))
        assert tracemalloc.get_traced_memory()[1] < 8 * 2**20
    finally:
        tracemalloc.stop()


def test_limits_hold_exactly_in_every_format(samples):
    for path in samples.glob("*.*"):
        assert solver.read(path, "physics", limits=Limits(spins=5, bonds=6)).size == 5
        for limits in (Limits(spins=4), Limits(bonds=5), Limits(unpacked_bytes=30)):
            with pytest.raises(FormatError, match="limit"):
                solver.read(path, "physics", limits=limits)


@pytest.mark.parametrize(
    "name", ["maxcut.txt", "biqmac.sparse", "dimacs.txt", "qbsolv.qubo", "symmetric.mtx"]
)
def test_a_file_with_a_count_cannot_lose_lines_in_silence(name, samples):
    lines = (samples / name).read_bytes().splitlines(keepends=True)
    for kept in range(len(lines)):
        with pytest.raises(FormatError):
            read_bytes(b"".join(lines[:kept]), name, "physics")


@pytest.mark.filterwarnings("error")
def test_random_damage_never_gives_a_traceback(samples):
    draw = random.Random(0)
    files = [path.read_bytes() for path in sorted(samples.rglob("*.*"))] + [npy(np.eye(3))]
    pieces = [*(bytes([byte]) for byte in b' \t\n\r,;|"#%-.019ecp[]{}\0\xff'), b"", b"nan", b"9" * 30, b'""']
    refused = 0
    for _ in range(4000):
        data = bytearray(draw.choice(files))
        for _ in range(draw.randint(1, 4)):
            place = draw.randrange(len(data) + 1)
            data[place : place + draw.choice([0, 1, 1, 5, 40, 1000])] = draw.choice(pieces)
        try:
            instance = read_bytes(bytes(data), convention="ocean")
            assert np.isfinite(instance.energy(np.ones(instance.size)))
        except FormatError:
            refused += 1
    assert 1000 < refused < 3900
