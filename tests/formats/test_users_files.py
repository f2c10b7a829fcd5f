"""Files as other tools write them: each gives the right optimum or a question, and owns up to its guesses."""

import bz2
import io
import json
import lzma
import math
import pickle
import random
import tracemalloc
import unicodedata
import zipfile

import networkx
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from typer.testing import CliRunner

import solver
from gra_viz.cli import app
from solver.formats import AmbiguousConvention, FormatError, Limits, SeveralProblems, read_bytes

RING = np.array([[0, 1, 0, 2], [1, 0, 3, 0], [0, 3, 0, 1], [2, 0, 1, 0]], dtype=float)
# file: convention, optimum, a part of the description
SOLVED = {
    "rounded-matrix.txt": ("physics", -3, "taken for rounding"),
    "cost-first.csv": ("maxcut", 16, "column 'cost'"),
    "ids.csv": ("maxcut", 2, "left out: 'Id'"),
    "ferro.sg": (None, -3, "physics"),
    "scaled.qubo": (None, 16, "offset 10 and scale 2"),
    "offset.qs": (None, 0, "offset 1"),
    "penalty.qubo": (None, -0.85, "qbsolv"),
    "pairs.txt": ("maxcut", 4, "each is 1"),
    "networkx.edgelist": ("maxcut", 5, "networkx"),
    "r-matrix.csv": ("maxcut", 7, "matched by their order"),
    "blank-cells.csv": ("maxcut", 7, "12 blank cells"),
    "server.txt": (None, -4, "Spin Glass Server"),
    "graph.graphml": ("maxcut", 7, "GraphML"),
    "sparse.npz": ("maxcut", 7, "SciPy"),
    "coloured.col": (None, 2, "2 lines on nodes"),
    "dict.txt": ("qubo", -2, "printed dictionary"),
}
ASKED = {
    "pandas-header.csv": "header that pandas gives",
    "timestamps.csv": "add a header",
    "two-problems.txt": "holds 2 problems",
}


@pytest.fixture
def optimum(configurations):
    def find(instance):
        spins = configurations(instance.size)
        return instance.value(spins[instance.energy(spins).argmin()])

    return find


def saved(write, *arguments, **options):
    write(stream := io.BytesIO(), *arguments, **options)
    return stream.getvalue()


def gra_solve(path, *options):
    return CliRunner().invoke(app, ["solve", str(path), "--json", "--quiet", *options])


@pytest.mark.parametrize("name", SOLVED)
def test_gra_solve_finds_the_files_own_optimum(name, samples):
    convention, value, note = SOLVED[name]
    options = ["--convention", convention] if convention else []
    result = json.loads(gra_solve(samples / "users" / name, *options).stdout)
    assert result["value"] == value
    assert note in result["description"]


@pytest.mark.parametrize("name", ASKED)
def test_gra_solve_asks_where_a_file_does_not_tell(name, samples):
    result = gra_solve(samples / "users" / name, "--convention", "maxcut")
    assert result.exit_code == 1
    assert ASKED[name] in result.output


def test_each_of_several_problems_can_be_chosen(samples):
    path = samples / "users" / "two-problems.txt"
    assert [json.loads(gra_solve(path, "--problem", number).stdout)["value"] for number in "12"] == [2, 8]
    with pytest.raises(SeveralProblems, match="from 1 to 2"):
        solver.read(path, problem=3)
    with pytest.raises(FormatError, match="only one"):
        solver.read(samples / "bare.txt", problem=2)
    with pytest.raises(FormatError, match="promises 3 problems"):
        read_bytes(b"3" + path.read_bytes()[1:], problem=1)


def test_a_target_is_held_against_the_files_own_value(samples):
    assert gra_solve(samples / "users" / "penalty.qubo", "--target", "-0.85").exit_code == 0


def zipped(**files):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def test_archives_with_several_problems(optimum):
    for data in (
        saved(np.savez, first=RING, second=2 * RING),
        saved(scipy.io.savemat, {"first": RING, "second": scipy.sparse.csc_array(2 * RING)}),
        zipped(first="0 1 7\n", second="0 1 14\n"),
        b"2 1\n1 2 7\n2 1\n1 2 14\n",
    ):
        with pytest.raises(SeveralProblems):
            read_bytes(data, convention="maxcut")
        assert [optimum(read_bytes(data, "", "maxcut", problem=number)) for number in (1, 2)] == [7, 14]


@pytest.mark.parametrize(
    ("text", "cut", "note"),
    [
        ("Source,Target,Type,Id,Label,Weight\n1,2,Undirected,0,,5\n2,3,Undirected,1,,7", 12, "'Type'"),
        ("edge_id,from_node,to_node,distance\n10,a,b,5\n11,b,c,7", 12, "'distance'"),
        ("Unnamed: 0,source,target,capacity\n0,1,2,5\n1,2,3,7", 12, "'Unnamed: 0'"),
        ("source,target,timestamp\n1,2,1600000000\n2,3,1600000001", 2, "each is 1"),
        ("source,target,relation\na,b,friend\nb,c,foe", 2, "'relation'"),
        ("source,target,cost,id\n1,2,5,1\n2,3,7,2\n3,4,1,3\n4,5,1,4", 14, "'cost'"),
        ("cost,a,b\n5,1,2\n7,2,3", 12, "columns 'a', 'b', 'cost'"),
        ("a,b,id\n1,2,10\n2,3,11", 2, "'id'"),
        ("a,b\n1,2\n2,3\n3,4", 3, "each is 1"),
        ('"from" "to" "weight"\n"1" 1 2 5\n"2" 2 3 7', 12, "no name"),
        ('"V1" "V2" "V3"\n"1" 1 2 5\n"2" 2 3 7', 12, "no name"),
        ("# weight source target\n5 1 2\n7 2 3", 12, "a table"),
        ("# src dst weight time\n1 2 5 100\n2 3 7 200", 12, "'time'"),
        (",0,1,2\n0,1,2,5\n1,2,3,7", 12, "columns '0', '1', '2'"),
        ("0,1,2\n1.0,2.0,5.0\n2.0,3.0,7.0", 12, "columns '0', '1', '2'"),
        ("0,1,2\na,b,5\nb,c,7", 12, "named spins"),
        ("# Nodes: 3 Edges: 3\n# FromNodeId\tToNodeId\n0\t1\n1\t2\n2\t0", 2, "Nodes: 3"),
        ("4 3\n1 2\n2 3\n3 4", 3, "line 1 was taken for the numbers"),
        ("0 1\n1 2\n2 0", 2, "pairs"),
        ("ann bob\nbob cy\ncy ann", 2, "named spins"),
        ("a b {}\nb c {'color': 'red, or {blue}'}", 2, "'color'"),
        ("a b {'weight': np.float64(5.0), 'on': True}\nb c {}", 6, "1 edge without 'weight'"),
        ("(0, 0) (0, 1) {'cost': 5}\n(0, 1) (1, 1) {'cost': 7}", 12, "attribute 'cost'"),
        ("node,1,2,3\n1,0,5,0\n2,5,0,7\n3,0,7,0", 12, "matrix"),
        ('"","X1","X2","X3"\n"1",0,5,0\n"2",5,0,7\n"3",0,7,0', 12, "matrix"),
        ('"V1" "V2" "V3"\n"1" 0 5 0\n"2" 5 0 7\n"3" 0 7 0', 12, "matrix"),
        (",a,b,c\nc,0,7,0\na,0,5,0\nb,5,0,7", 12, "order of the columns"),
        ("Couplings\nspin;a;b;c\na;;5;\nb;;;7\nc;;;", 12, "title"),
        ("\ta\tb\tc\na\t\t5\t\nb\t\t\t7\nc\t\t\t", 12, "7 blank cells"),
        (",5,\n5,,7\n,7,", 12, "5 blank cells"),
        (",1,,2\n,,3,\n,,,1\n,,,", 7, "12 blank cells"),
        ("a,b,c,d\n,1,,2\n1,,3,\n,3,,1\n2,,1,", 7, "named spins"),
        ("p edge 3 4\nd 2 x\ne 1 2\ne 2 3\nv 1 0 0\nx MIN 3", 2, "twice"),
        ("[[0. 5. 0.]\n [5. 0. 7.]\n [0. 7. 0.]]", 12, "printed matrix"),
        ("array([[0, 5, 0],\n [5, 0, 7],\n [0, 7, 0]], dtype=int32)", 12, "printed matrix"),
        ("[(1, 2, 5), (2, 3, 7)]", 12, "printed list"),
        ("Q = defaultdict(<class 'int'>, {('a', 'b'): 5, ('b', 'c'): np.int64(7)})", 12, "dictionary"),
        ("graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 value 12e0 ] ]", 12, "GML"),
        ("# offset: 3\n1 2 5 # was 6\n2 3 7", 12, "ignored: '# offset: 3', '# was 6'"),
        ("u,v,w\nAnn,ann,5\nann,b,7", 12, "only in case"),
    ],
)
def test_what_is_guessed_or_left_out_is_said(text, cut, note, optimum):
    instance = read_bytes(text.encode(), convention="maxcut")
    assert optimum(instance) == cut
    assert note in instance.description


@pytest.mark.parametrize(
    ("text", "name", "value"),
    [
        ("# a grid\n3 3\n1 2 1\n2 3 1\n1 3 1", "a.gsg", -3),
        ("name: only a name\n\n1 2 1\n2 3 1", "", -2),
        ("type: pm\nsize: 2\n1 2 1\n2 3 1\n1 3 1", "", -3),
        ("# ObjectiveOffset -2.5\n2 1\n1 2 -1", "renamed.txt", -4.5),
        ("c sense : max\nc offset : 1\np qubo 0 2 1 1\n0 0 -1\n0 1 4", "", 4),
        ("1\n2 1\n1 2 4", "", 8),
        ("BinaryQuadraticModel({'a': 2.0, 'b': 0.0}, {('b', 'a'): -5.0}, 1.0, 'SPIN')", "", -6),
        ("3 2\n1 2 0.1\n2 3 -1e12", "", 0.1),
    ],
)
def test_formats_that_say_what_they_mean(text, name, value, optimum):
    assert optimum(read_bytes(text.encode(), name)) == value


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"source,target,cost,length\n1,2,5,7", "'cost', 'length'"),
        (b"source,target,cost\n1,2,oops", "'oops' is not a number"),
        (b"source,target,ref\n1,2,10\n2,3,11\n3,1,12", "weights, or ids"),
        (b"rating,source,partner\n5,1,2\n7,2,3", "which columns"),
        (b"1\n2,3\n4,5,6\n7,8,9,1", "include its diagonal"),
        (b"id,p,r\n1,2,3\n2,3,4", "which columns"),
        (b"1,2,5,100\n2,3,4,200\n3,1,2,300\n3,4,1,400", "4 bonds or a 4 by 4 matrix"),
        (b"a,b,5,100\nb,c,4,200", "no header"),
        (b"4 9\n1 2\n2 3\n3 4", "truncated"),
        (b"0 1 2 3\n1.01 0 4 5\n2 4 0 6\n3 5 6 0", "nearly symmetric"),
        (b"[[0. 1. ... 0.]\n ...\n [0. 1. ... 0.]]", "left entries out"),
        (b"\\ made by dimod\nMinimize\n obj: x + [ 2 x * y ]/2\nBinary\n x y\nEnd", "LP file.*dimod.lp.load"),
        (b"*Vertices 2\n1 a\n2 b\n*Edges\n1 2 1", "Pajek"),
        (b"graph G {\n 1 -- 2\n}", "Graphviz"),
        (saved(lambda file: networkx.write_adjlist(networkx.path_graph(3), file)), "adjacency list"),
        (saved(lambda file: networkx.write_gexf(networkx.path_graph(3), file)), "GEXF"),
        (b'<?xml version="1.0"?>\n<!DOCTYPE graphml [<!ENTITY a "b">]>\n<graphml/>', "entities"),
        (pickle.dumps(RING), "pickle"),
        (saved(np.savez, J=np.array([[{}]])), "not unpickled"),
        (b"MATLAB 7.3 MAT-file", "-v7"),
        (zipped(**{"[Content_Types].xml": "", "xl/workbook.xml": ""}), "save the sheet as CSV"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_doubt_or_a_foreign_format_is_named(data, cause):
    with pytest.raises(FormatError, match=cause) as caught:
        read_bytes(data, convention="physics")
    assert not isinstance(caught.value, AmbiguousConvention)


def test_a_small_bond_beside_a_huge_mirrored_one_is_no_rounding():
    assert read_bytes(b"i j J\n0 1 1e9\n1 0 1e9\n1 2 0.5").bonds.coupling.tolist() == [2e9, 0.5]


def test_unicode_spellings_of_a_name_are_one_spin():
    instance = read_bytes(f"u,v,w\nZoë,a,1\n{unicodedata.normalize('NFD', 'Zoë')},b,1".encode())
    assert instance.labels == ("Zoë", "a", "b")
    assert "normalization" in instance.description


def binary_files(matrix):
    graph = networkx.from_numpy_array(matrix)
    sparse = scipy.sparse.csc_array(matrix)
    rows = saved(np.savetxt, matrix)
    return [
        saved(lambda file: networkx.write_graphml(graph, file)),
        saved(lambda file: networkx.write_gml(graph, file)),
        saved(np.savez_compressed, J=matrix),
        saved(scipy.sparse.save_npz, sparse, compressed=False),
        saved(scipy.io.savemat, {"J": matrix, "note": "text"}),
        saved(scipy.io.savemat, {"Problem": {"name": "G", "A": sparse}}),
        saved(scipy.io.savemat, {"J": sparse}, do_compression=True),
        bz2.compress(rows),
        lzma.compress(rows),
        zipped(matrix=rows),
    ]


def test_graphs_and_archives_keep_to_the_limits(optimum):
    for data in binary_files(RING):
        assert optimum(read_bytes(data, convention="maxcut", limits=Limits(spins=4, bonds=4))) == 7
        for limits in (Limits(spins=3), Limits(bonds=3), Limits(unpacked_bytes=200)):
            with pytest.raises(FormatError, match="limit"):
                read_bytes(data, convention="maxcut", limits=limits)


def test_a_small_file_that_unpacks_to_a_large_one_costs_no_memory():
    zeros = np.zeros((1500, 1500))
    for data in (
        saved(np.savez_compressed, J=zeros),
        saved(scipy.io.savemat, {"J": zeros}, do_compression=True),
        saved(scipy.sparse.save_npz, scipy.sparse.coo_array((10**10, 10**10))),
    ):
        tracemalloc.start()
        try:
            with pytest.raises(FormatError, match="limit"):
                read_bytes(data, limits=Limits(unpacked_bytes=2**20))
            assert tracemalloc.get_traced_memory()[1] < 4 * 2**20
        finally:
            tracemalloc.stop()


def test_fields_and_an_offset_beside_a_matrix_are_read(optimum):
    arrays = {"J": RING, "h": np.ones(4), "offset": 0.5, "seed": 3}
    for data in (saved(np.savez, **arrays), saved(scipy.io.savemat, arrays)):
        instance = read_bytes(data, convention="physics")
        assert optimum(instance) == -7 - 4 + 0.5
        assert "left out: 'seed'" in instance.description


@pytest.mark.filterwarnings("error")
def test_damaged_graphs_and_archives_never_give_a_traceback():
    draw, files, refused = random.Random(0), binary_files(RING), 0
    for _ in range(1000):
        data = bytearray(draw.choice(files))
        for _ in range(draw.randint(1, 3)):
            data[draw.randrange(len(data))] = draw.choice([0, 1, 5, 14, 48, 127, 255])
        try:
            instance = read_bytes(bytes(data), convention="ocean", limits=Limits(spins=100, bonds=100))
            assert math.isfinite(instance.energy(np.ones(instance.size)))
        except FormatError:
            refused += 1
    assert 300 < refused < 1000
