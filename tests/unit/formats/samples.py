"""One small network in each format that is read: a triangle with a tail."""

from tests.unit.formats.helpers import lines

NUMBERED = [(1, 2), (1, 3), (2, 3), (3, 4)]
_NAMES = {1: "Zoë", 2: "José Ñ", 3: "NA", 4: "007"}
ACCENTED = [(_NAMES[a], _NAMES[b]) for a, b in NUMBERED]

SAMPLES = {
    "a.txt": ("# Nodes: 4 Edges: 4\n" + lines(NUMBERED, "{}\t{}"), NUMBERED),
    "out.a": ("% sym unweighted\n% 4 4 4\n" + lines(NUMBERED), NUMBERED),
    "a.csv": ("Source,Target,Weight\n" + lines(ACCENTED, '"{}",{},1'), ACCENTED),
    "a.sif": (lines(ACCENTED, "{}\tpp\t{}"), ACCENTED),
    "a.adjlist": ("1 2 3\n2 3\n3 4\n4\n", NUMBERED),
    "matrix.csv": (",Zoë,José Ñ,NA,007\nZoë,0,1,1,0\nJosé Ñ,1,0,1,0\nNA,1,1,0,1\n007,0,0,1,0\n", ACCENTED),
    "a.mtx": (
        "%%MatrixMarket matrix coordinate real symmetric\n4 4 4\n" + lines(NUMBERED, "{1} {0} .5"),
        NUMBERED,
    ),
    "a.graph": ("% a comment\n4 4 0\n2 3\n1 3\n1 2 4\n3\n", NUMBERED),
    "a.col": ("c a comment\np edge 4 4\n" + lines(NUMBERED, "e {} {}"), NUMBERED),
    "a.net": (
        "*Vertices 4\n" + lines(_NAMES.items(), '{} "{}" 0.1 0.2') + "*Edges\n" + lines(NUMBERED),
        ACCENTED,
    ),
    "a.gml": (
        'Creator "me"\ngraph\n[\n'
        + lines(_NAMES.items(), 'node [ id {} label "{}" graphics [ x 1.5 ] ]')
        + lines(NUMBERED, "edge [ source {} target {} ]")
        + "]\n",
        ACCENTED,
    ),
    "a.graphml": (
        '<?xml version="1.0" encoding="UTF-8"?>\n<graphml>\n<key id="d" attr.name="name"/>\n<graph>\n'
        + lines(_NAMES.items(), '<node id="n{}"><data key="d">{}</data></node>')
        + lines(NUMBERED, '<edge source="n{}" target="n{}"/>')
        + "</graph>\n</graphml>\n",
        ACCENTED,
    ),
    "a.gexf": (
        "<gexf>\n<graph>\n<nodes>\n"
        + lines(_NAMES.items(), '<node id="{}" label="{}"/>')
        + "</nodes>\n<edges>\n"
        + lines(NUMBERED, '<edge source="{}" target="{}"/>')
        + "</edges>\n</graph>\n</gexf>\n",
        ACCENTED,
    ),
}
