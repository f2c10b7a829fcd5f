"""Formats that are not read: each is named, with the way to convert it."""

import re

from solver.formats.errors import FormatError

_AS_CSV = "load it, and save the table as CSV"
_BYTES = {
    rb"PK\x03\x04": "a zip archive or a workbook: unpack it, or save the sheet as CSV",
    rb"\xd0\xcf\x11\xe0": "an Excel workbook: save the sheet as CSV",
    rb"\x28\xb5\x2f\xfd": "packed with Zstandard: unpack it, or use gzip",
    rb"7z\xbc\xaf|Rar!\x1a": "a 7z or RAR archive: unpack it",
    rb".{257}ustar[ \0]": "a tar archive: unpack it",
    rb"DIMODBQM": "in dimod's binary format: save the model's to_serializable() as JSON",
    rb"DIMOD[A-Z]{2}": "a dimod model that is not binary quadratic: convert it, as with dimod.cqm_to_bqm",
    rb"%PDF-": "a PDF document",
    rb"\x80[\x02-\x05]": "a Python pickle, which is never opened because it can run code: "
    "if you trust it, load it in Python and save it with numpy.save, as CSV or as GraphML",
    rb"MATLAB 7\.3": "in MATLAB's version 7.3 format (HDF5): save it again with the option -v7",
    rb"\x89HDF": "in the HDF5 format: load the matrix with h5py, and save it with numpy.save",
    rb"PAR1.*\0": f"a Parquet table: {_AS_CSV}",
    rb"ARROW1\0": f"a Feather table: {_AS_CSV}",
    rb"SQLite format 3": "an SQLite database: export the table as CSV",
    rb"(RD[XA][23]\n)?X\n\0": "R's own data: load it, and save it with write.csv",
}


def _through_networkx(reader: str) -> str:
    return f"load it with networkx.{reader}, and save it with write_graphml"


_TEXTS = {
    r"\A(\s*+\\.*+\n)*+\s*+(min|max)(imi[sz]e|imum)?\b(?s:.*?)^\s*+(subject to|s\.?t\.?|bounds|binar(y|ies)|end)\s*$"
    r"|\A(\s*+\\.*+\n)*+\s*+(min|max)(imi[sz]e|imum)?\s++\w++ ?:.*[a-z]": "an LP file: load it with dimod.lp.load, "
    "convert it with dimod.cqm_to_bqm, and save the model's to_serializable() as JSON",
    r"^ROWS *\n\s+[NLGE]\s": "an MPS file: convert it to a QUBO, and save that as rows 'i j Q'",
    r"^\*vertices\s+[0-9]": f"a Pajek network: {_through_networkx('read_pajek')}",
    r"<gexf[\s>]": f"a GEXF graph: {_through_networkx('read_gexf')}",
    r"^ *(strict +)?(di)?graph\b[^\n{\[]{0,100}\{": f"a Graphviz graph: {_through_networkx('nx_pydot.read_dot')}",
    r"\A>>(graph|sparse)6<<": f"a graph6 or sparse6 graph: {_through_networkx('read_graph6 or read_sparse6')}",
    r"\A#.*\n# GMT .*\n#": f"an adjacency list: {_through_networkx('read_adjlist or read_multiline_adjlist')}",
    r"^p w?cnf\s": "a satisfiability problem (DIMACS CNF), not a graph under 'p edge n m': convert it to a QUBO",
    r"^(NODE_COORD|EDGE_WEIGHT)_SECTION": "a TSPLIB file: convert it to a QUBO, and save that as rows 'i j Q'",
    r"\A\s*<\?xml(?![\s\S]*html)": "XML, but not GraphML: save the graph as GraphML, or its bonds as CSV",
}
_ENDINGS = {
    ".adjlist": f"an adjacency list: {_through_networkx('read_adjlist')}",
    ".metis": "a METIS graph, which lists each node's neighbours: save one row 'i j w' for each bond",
    ".qplib": "a QPLIB problem: if it has no constraints, save its terms as rows 'i j Q'",
}


def refuse_foreign_bytes(data: bytes) -> None:
    for pattern, kind in _BYTES.items():
        if re.match(pattern, data[:512], re.DOTALL):
            raise FormatError(f"the file is {kind}")


def refuse_foreign_text(text: str, ending: str) -> None:
    """`ending` settles the formats whose content looks like an edge list."""
    head = re.sub(r"\n\s+\n", "\n", text[:4000])
    for pattern, kind in _TEXTS.items():
        if match := re.search(pattern, head, re.IGNORECASE | re.MULTILINE):
            raise FormatError(f"the file is {kind}", text.count("\n", 0, max(0, text.find(match[0]))) + 1)
    if ending in _ENDINGS:
        raise FormatError(f"by its ending, the file is {_ENDINGS[ending]}")
