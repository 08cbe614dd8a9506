"""Small networks in the field's formats, and a way to compare problems."""

CELAR = {
    "var.txt": "1 1\n2 1\n5 1 20 2\n6 1 130 0\n",
    "dom.txt": "1 6 10 20 30 110 120 130\n",
    "ctr.txt": "1 2 D = 100 0\n5 6 D = 100\n1 5 C > 20 1\n2 6 L > 5 3\n",
    "cst.txt": "Minimize the violations.\na1 = 500\na2 = 50\na3 = 5\na4 = 1\nb1 = 9\nb2 = 7\n",
}
SCENARIO = """FORMAT { TYPE SCENARIO; VERSION 1; }
GENERAL_INFORMATION {
  ANNOTATION |three cells; {two} sites|;  # a comment
  SPECTRUM (1, 10);
  GLOBALLY_BLOCKED_CHANNELS 6;
  CO_SITE_SEPARATION 2;
  DEFAULT_CO_CELL_SEPARATION 3;
  HANDOVER_SEPARATION 2 1 1 1;
}
CELLS {
  1 { A; 1; 2; LOC (0, 0); }
  2 { A; 2; 1; }
  3 { B; 1; 1; LBC 7; }
}
CELL_RELATIONS {
  1 3 { H 1; }
  2 3 { DA 0.5 1e-2; }
  3 2 { DA 0.25; }
}
"""


def facts(problem):
    rows = problem.constraints
    columns = (rows.a, rows.b, rows.separation, rows.exact, rows.penalty.written())
    return (
        problem.labels,
        problem.demand.tolist(),
        sorted(zip(*map(list, columns), strict=True), key=str),
    )
