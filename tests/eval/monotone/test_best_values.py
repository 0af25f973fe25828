"""Monotone recursion through aggregates gives what search gives, and what clingo gives."""

import heapq
import json
import os
import random

import clingo
import pytest

# With fewer seeds, the share of programs that take the mechanism says nothing.
SCALE = max(float(os.environ.get("STRATAL_TEST_SCALE", 1)), 0.5)
# Over e(X,Y,W), n(X) and s(X). A `V` is a value, and both ends bound it, so that clingo ends too.
STEPS = ["D+W", "D+W", "W+D", "D", "D-W", "@min(D,W)", "@max(D,W)", "D*W", "D/2", "W", "W-D", "D+1"]
STEPS += ["D*(2-W)", "D*(W+1)/(5-W)"]
TESTS = ["", "", "", ", D < 6", ", D > 1", ", D <= W", ", D != 3", ", not s(Y)", ", D+W >= 2"]
EXTREMES = [
    """o(X,{start}) :- s(X). o(Y,V) :- b(X,D), e(X,Y,W), {step}.
       b(X,M) :- o(X,_), M = {best} {{ D : o(X,D) }}.""",
    """o({start},X,X) :- s(X). o(V,Y,X) :- b(D,X), e(X,Y,W), {step}.
       b(M,X) :- n(X), M = {best} {{ D,P : o(D,X,P) }}, M != {worst}.""",
    "b(Y,M) :- n(Y), M = {best} {{ {start} : s(Y); V : b(X,D), e(X,Y,W), {step} }}.",
    """o(X,{start}) :- s(X). o(Y,V) :- b(X,D), e(X,Y,W), {step}.
       b(X,D) :- o(X,D), {best} {{ E : o(X,E) }} {pick} D.""",
    """o(X,{start},X) :- s(X). o(Y,V,X) :- b(X,D,{before}), e(X,Y,W), {step}.
       b(X,D,P) :- o(X,D,P), {best} {{ E : o(X,E,{before}) }} {pick} D.""",
    """o(X,{start},X) :- s(X). o(Y,V,X) :- b(X,D,{before}), e(X,Y,W), {step}.
       b(X,D,P) :- o(X,_,_), (D,P) = {best} {{ (E,Q) : o(X,E,Q) }}.""",
    """o(X,({start},X)) :- s(X). o(Y,(V,X)) :- b(X,(D,{before})), e(X,Y,W), {step}.
       o(Y,W) :- b(X,(_,_)), e(X,Y,W), W = 4. b(X,M) :- n(X), M = {best} {{ E : o(X,E) }}.""",
    """o(X,{start},X) :- s(X). o(Y,V,X) :- b(X,D,_), e(X,Y,W), {step}.
       b(X,D,P) :- o(X,D,P), P != 1, D = {best} {{ E : o(X,E,_) }}.""",
    """b(X,{start}) :- s(X). r(Y) :- b(X,D), e(X,Y,_), D < 7.
       b(Y,M) :- r(Y), not s(Y), M = {best} {{ V : b(X,D), e(X,Y,W), {step} }}.""",
    """o(X,Y,W) :- e(X,Y,W). o(X,Y,V) :- b(X,Z,D), b(Z,Y,W), X < Y, {step}.
       b(X,Y,M) :- o(X,Y,_), M = {best} {{ D : o(X,Y,D) }}.""",
    """o(X,X) :- n(X). o(Y,D) :- o(X,D), e(X,Y,1). o(Y,V) :- h(X,D), e(X,Y,W), {step}.
       h(X,D) :- b(X,D), n(X). b(X,M) :- n(X), M = {best} {{ D : o(X,D) }}.""",
    """o(X,{start}) :- s(X). b(X,M) :- o(X,_), M = {best} {{ D : o(X,D) }}.
       o(Y,V) :- b(X,D), e(X,Y,_), W = #max {{ C : e(X,Y,C) }}, {step}.""",
    """b(Y,M) :- n(Y), M = {best} {{ {start} : s(Y); V : b(X,D), e(X,Y,W), a(X), {step} }}.
       a(X) :- s(X). a(Y) :- n(Y), #count {{ X : e(X,Y,_), b(X,D), D {relation} 4 }} >= 1.""",
    """b(Y,M) :- n(Y), M = {best} {{ {start} : s(Y); V : o(Y,V) }}.
       o(Y,V) :- b(X,D), e(X,Y,W), {step}, {best} {{ E : b(_,E) }} {relation} W.""",
    """b(Y,M) :- n(Y), M = {best} {{ {start} : s(Y); V : o(Y,V) }}.
       o(Y,V) :- b(X,D), e(X,Y,W), {step}, {total} {{ Z : o(Z,_); 1 : s(_) }} {relation} D.""",
    """o(X,{start},X) :- n(X), X < 2. o(Y,V,P) :- b(X,D,P), e(X,Y,W), {step}.
       b(X,D,P) :- o(X,D,P), {best} {{ E : o(X,E,{before}) }} {pick} D.""",
    """o(X,{start},X) :- n(X), X < 2. o(Y,V,P) :- h(X,D,P,{before}), e(X,Y,W), {step}.
       h(X,D,P,P) :- b(X,D,P). b(X,D,P) :- o(X,D,P), D = {best} {{ E : o(X,E,_) }}.""",
    """o(X,{start},X) :- n(X), X < 2. o(Y,V,P) :- b(X,D,P), e(X,Y,W), {step}.
       b(X,D,P) :- o(X,_,_), (D,P) = {best} {{ (E,Q) : o(X,E,Q) }}.""",
    """b(Y,M) :- n(Y), M != {worst},
         M = {best} {{ ({start},Y) : Y < 2; (V,P) : b(X,(D,P)), e(X,Y,W), {step} }}.""",
    """o(X,({start},X)) :- n(X), X < 2. o(Y,(V,P)) :- b(X,(D,P)), e(X,Y,W), {step}, P != {bound}.
       b(X,M) :- o(X,_), M = {best} {{ E : o(X,E) }}.""",
    """o(X,{start}) :- s(X). o(Y,V) :- b(X,D), e(X,Y,W), V = #min {{ D; W }}.
       o(Y,V) :- b(X,D), e(Y,X,1), #max {{ 1; D }} = V.
       b(X,M) :- o(X,_), M = {best} {{ D : o(X,D) }}.""",
]
TOTALS = [
    "a(X) :- s(X). a(Y) :- n(Y), {total} {{ W,X : e(X,Y,W), a(X) }} {relation} {bound}.",
    "a(X) :- s(X). a(Y) :- e(_,Y,T), {total} {{ W : e(X,Y,W), a(X) }} {relation} T.",
    "a(X) :- s(X). a(Y) :- n(Y), {total} {{ 1,X : a(X); -1,X,x : e(X,Y,_) }} {relation} Y-2.",
    "a(Y) :- n(Y), {total} {{ 1,X : a(X); 1,X : s(X) }} {relation} Y.",
    "a(X) :- s(X). a(Y) :- e(Y,_,T), {total} {{ X : a(X) }} {relation} T.",
    "a(X) :- s(X). a(Z) :- a(Y), e(Y,Z,T), {total} {{ W,X : a(X), e(X,Y,W) }} {relation} T-1.",
    "a(X) :- s(X). a(Y) :- n(Y), a(X) : e(X,Y,W), W > 1.",
    """h(X,X,Y,W) :- e(X,Y,W). h(X,Z,Y,W) :- c(X,Z), e(Z,Y,W).
       c(X,Y) :- h(X,_,Y,_), X != Y, {total} {{ W,Z : h(X,Z,Y,W) }} {relation} {bound}.""",
    """h(X,Y,W) :- a(X), e(X,Y,W). a(X) :- s(X).
       a(Y) :- h(Y,_,_), h(_,Y,1), {total} {{ W,X : h(X,Y,W) }} {relation} {bound}.""",
    """h(X,Y,W) :- a(X), e(X,Y,W). a(X) :- s(X).
       a(Z) :- h(_,Y,_), e(Y,Z,_), {total} {{ W,X : h(X,Y,W), a(Y) }} {relation} {bound}.""",
    """t(Y,N) :- n(Y), N = {total} {{ W,X : e(X,Y,W), a(X) }}.
       a(X) :- s(X). a(X) :- t(X,N), N {relation} {bound}.""",
    """c(X,X) :- s(X).
       c(X,Y) :- n(X), n(Y), {total} {{ W,Z : c(X,Z), e(Z,Y,W) }} {relation} Y-{bound}.""",
    """c(X,Y) :- n(X), e(Y,_,T), X != Y,
         {total} {{ W : e(X,Y,W); W,Z : c(X,Z), e(Z,Y,W) }} {relation} T/2.""",
]
FUNCTIONS = [
    "d(Y) = {best} {{ {start} : s(Y); V : e(X,Y,W), d(X) = D, {step} }} :- n(Y).",
    """d(X) = {start} :- s(X). o(Y,V) :- d(X) = D, e(X,Y,W), {step}.
       d(Y) = {best} {{ D : o(Y,D) }} :- o(Y,_).""",
    """d(X) = {start} :- s(X). f(X,Y) = V :- d(X) = D, e(X,Y,W), W < 3, {step}.
       d(Y) = {best} {{ f(X,Y) : n(X) }} :- f(_,Y) = _, not s(Y).""",
    """t(Y) = {total} {{ W,X : e(X,Y,W), a(X) }} :- n(Y).
       a(X) :- s(X). a(X) :- t(X) {relation} {bound}.""",
    """d(X) = {start} :- s(X). d(1) = 3 :- e(_,1,1).
       #default d(Y) = {best} {{ V : e(X,Y,W), d(X) = D, {step} }} :- n(Y).""",
    """d(0) = {start}. m(Y,M) :- n(Y), M = {best} {{ V : e(X,Y,W), d(X) = D, {step} }}.
       #default d(Y) = M :- m(Y,M). m(1,2).""",
    """d(0) = {start}. m(Y) = {best} {{ V : e(X,Y,W), d(X) = D, {step} }} :- n(Y).
       d(Y) = M :- m(Y) = M, not d(Y) != M.
       d(Y) = 2 :- e(X,Y,3), d(X) {relation} 3, {bound} > 1.""",
    """t(0) = 2. t(1) = 0 :- e(_,1,1).
       #default t(Y) = 1 :- n(Y), {total} {{ W,X : e(X,Y,W), t(X) > 0 }} {relation} {bound}.""",
]


def random_program(rng, templates, odd_weights=()):
    size = rng.randint(2, 5)
    weights = [*rng.choice([[1, 2, 3], [0, 1, 1, 4], [-1, 1, 2, 3]]), *odd_weights]
    edges = "".join(
        f"e({rng.randrange(size)},{rng.randrange(size)},{rng.choice(weights)})."
        for _ in range(rng.randint(1, 2 * size))
    )
    best, worst = rng.choice([("#min", "#sup"), ("#min", "#sup"), ("#max", "#inf")])
    step = rng.choice(STEPS)
    # A test that better values can fail would spoil the proof, so @min and @max bound that end.
    ends = "V = @max({},-3), V < 9" if best == "#min" else "V = @min({},9), V > -3"
    rules = rng.choice(templates).format(
        start=rng.choice([0, 0, 5]),
        step=ends.format(step) + rng.choice(TESTS),
        best=best,
        worst=worst,
        total=rng.choice(["#sum", "#sum", "#count", "#sum+", "#max", "#min"]),
        relation=rng.choice([">", ">=", ">", ">=", "<", "!=", "="]),
        pick=rng.choice(["=", "=", ">=", "<="]),
        before=rng.choice(["_", "_", "_", "0"]),
        bound=rng.randint(0, 3),
    )
    return f"{edges} n(0..{size - 1}). s(0).\n{rules}"


def is_taken(stratal, program):
    return "best values of" in stratal("--show=plan", stdin=program, status=None).out


def answers(stratal, program, *options):
    return sorted(map(sorted, stratal(0, *options, stdin=program, status=None).answers))


class Extremes:
    min, max = staticmethod(min), staticmethod(max)


def clingo_answers(program):
    control = clingo.Control(["0", "--warn=none"])
    control.add(program)
    control.ground(context=Extremes())
    with control.solve(yield_=True) as models:
        return sorted(sorted(map(str, model.symbols(shown=True))) for model in models)


@pytest.mark.parametrize("templates", [EXTREMES, TOTALS], ids=["extremes", "totals"])
def test_the_answer_sets_are_those_of_clingo(stratal, templates):
    taken, count = 0, int(120 * SCALE)
    for seed in range(count):
        program = random_program(random.Random(seed), templates)
        assert answers(stratal, program) == clingo_answers(program), program
        taken += is_taken(stratal, program)
    assert count / 4 < taken < count


def test_the_answer_sets_are_those_of_bounds_and_search(stratal):
    taken, count = 0, 150
    for seed in range(count):
        rng = random.Random(seed)
        odd_weights = rng.choice([(), (), ["1.5"], ['"x"'], ["#inf", "#sup"]])
        program = random_program(rng, EXTREMES + TOTALS + FUNCTIONS * 3, odd_weights)
        program = program.replace("D/2", "@div(D,2,0)").replace("D*W", "@round(D*W,0)")
        program += rng.choice(["", "", "", " { e(1,0,1) }.", " e(0,1,1) :+ . :- not e(0,1,1)."])
        plain = answers(stratal, program, "--without=monotone", "--without=hierarchy")
        assert answers(stratal, program, "-j3") == plain, program
        taken += is_taken(stratal, program)
    assert count / 4 < taken < count


KEYS = ["{}", "{} * 1000003", "-{}", "2**60 - {}", '"k{:06}"', "mixed"]


def random_graph(key, size):
    """Its edges with their weights, and its facts, in which id/2 gives each key's number."""
    rng = random.Random(key)
    edges = {
        (rng.randrange(size), rng.randrange(size)): rng.randint(1, 99) for _ in range(3 * size)
    }
    keys = [(KEYS[:2] + KEYS[3:5])[node % 4] if key == "mixed" else key for node in range(size)]
    facts = "".join(f"id({keys[node].format(node)},{node})." for node in range(size))
    facts += "".join(f"arc({x},{y},{weight})." for (x, y), weight in edges.items())
    return edges, facts + "e(X,Y,W) :- arc(A,B,W), id(X,A), id(Y,B)."


def distances(edges):
    successors = {}
    for (x, y), weight in edges.items():
        successors.setdefault(x, []).append((y, weight))
    found, heap = {}, [(0, node) for node in range(5)]
    while heap:
        distance, node = heapq.heappop(heap)
        if found.setdefault(node, distance) == distance:
            for successor, weight in successors.pop(node, []):
                heapq.heappush(heap, (distance + weight, successor))
    return found


def rows(stratal, program, question):
    assert is_taken(stratal, program)
    lines = stratal("-j3", "--query", question, stdin=program).out.split()[1:]
    return [tuple(map(int, line.split(","))) for line in lines]


@pytest.mark.parametrize("key", KEYS)
def test_shortest_paths_and_thresholds_over_many_rows(stratal, key):
    edges, facts = random_graph(key, 6000)
    unit = 10**7 if key == "{}" else 1  # The values outgrow 32 bits on the way.
    program = f"""{facts} offer(X,0) :- id(X,0..4). offer(Y,D + W*{unit}) :- far(X,D), e(X,Y,W).
        far(X,M) :- offer(X,_), M = #min {{ D : offer(X,D) }}. out(N,D) :- id(X,N), far(X,D)."""
    expected = sorted((node, far * unit) for node, far in distances(edges).items())
    assert rows(stratal, program, "out(N,D)") == expected

    program = f"""{facts} on(X) :- id(X,0..299). gets(Y,X,W*{unit}) :- on(X), e(X,Y,W).
        on(Y) :- gets(Y,_,_), #sum {{ W,X : gets(Y,X,W) }} > 60*{unit}.
        out(N) :- on(X), id(X,N)."""
    on, size = set(range(300)), 0
    while size < len(on):
        size, totals = len(on), {}
        for (x, y), weight in edges.items():
            totals[y] = totals.get(y, 0) + weight * (x in on)
        on |= {node for node, total in totals.items() if total > 60}
    assert rows(stratal, program, "out(N)") == [(node,) for node in sorted(on)]


@pytest.mark.parametrize("key", ["{}", "mixed"])
def test_all_pairs_by_joining_two_paths(stratal, key):
    edges, facts = random_graph(key, 90)
    program = f"""{facts} offer(W,X,Y) :- e(X,Y,W). offer(0,X,X) :- id(X,_).
        offer(D+E,X,Z) :- far(D,X,Y), far(E,Y,Z).
        far(M,X,Y) :- offer(_,X,Y), M = #min {{ D : offer(D,X,Y) }}.
        out(N,M) :- id(Y,N), M = #min {{ D : far(D,X,Y), id(X,0..4) }}, M < #sup."""
    assert rows(stratal, program, "out(N,D)") == sorted(distances(edges).items())


def test_many_thresholds_of_one_count(stratal):
    """Each joins once so many others have, and nobody is content with 30,000."""
    program = """need(P,(P*7919)\\40009) :- P = 0..40008, (P*7919)\\40009 != 30000.
        on(P) :- need(P,T), #count { Q : on(Q) } >= T."""
    assert rows(stratal, program, "N = #count { P : on(P) }") == [(30000,)]
    assert "join need/2 by argument 2" in stratal("--show=plan", stdin=program).out


PATHS = """offer(0,0). offer(Y,D+W) :- far(X,D), e(X,Y,W).
    far(X,M) :- offer(X,_), M = #min { D : offer(X,D) }."""


def test_a_hub_that_keeps_improving_waits_until_it_is_final(stratal):
    """Each of its values would put all its successors into the queue again."""
    graph = "e(X,X+1,1) :- X = 0..4999. e(X,-1,15000-2*X) :- X = 0..5000. e(-1,-5000..-2,1)."
    result = stratal("--memory-limit=40M", "--query", "far(-2,D)", stdin=graph + PATHS)
    assert result.out.split() == ["D", "10001"]


def test_negative_weights_take_the_order_of_the_data_if_they_have_one(stratal):
    graph = "e(X,X+1,-2) :- X = 0..299. e(X,X+2,-3) :- X = 0..298."
    assert "hierarchy of" in stratal("--show=plan", stdin=graph + PATHS).out
    assert rows(stratal, graph + "e(300,0,600)." + PATHS, "far(300,D)") == [(-600,)]


def test_a_total_outgrows_32_and_64_bits(stratal):
    for unit in (10**6, 10**16, 0.25):
        program = f"on(0). on(X) :- X = 1..3000, #sum {{ {unit},Y : on(Y) }} >= X*{unit}."
        assert rows(stratal, program, "N = #count { X : on(X) }") == [(3001,)]


ROUND_TRIP = """edge(0,1,1). edge(1,2,1). edge(2,1,0). edge(0,2,5).
offer(0,0).
offer(Y,D+W) :- distance(X,D), edge(X,Y,W).
distance(X,M) :- offer(X,_), M = #min { D : offer(X,D) }.
"""


def test_a_proof_has_the_rules_as_written_and_no_circle(stratal):
    stratal.write("p.lp", ROUND_TRIP)
    proof = stratal("p.lp", "--why", "distance(2,2)").out
    assert "distance(2,2)  [rule p.lp:4]" in proof
    assert "offer(2,2)  [rule p.lp:3]" in proof
    assert "offer(0,0)  [fact p.lp:2]" in proof
    assert proof.count("distance(2,2)") == 1
    assert "[p.lp:4]" in stratal("p.lp", "--why-not", "distance(2,5)").out
    assert json.loads(stratal("p.lp", "--why", "offer(1,2)", "--outf=2").out)


def test_the_switch_turns_it_off(stratal):
    program = ROUND_TRIP.replace("edge(X,Y,W)", "edge(X,Y,W), D < 9")
    for show in ("--show=plan", "--show=strata"):
        assert "best values" in stratal(show, stdin=program).out
        assert "best values" not in stratal(show, "--without=monotone", stdin=program).out
    assert stratal("--stats", stdin=program).statistics["ground rules"] == "0"


def test_only_final_values_earn_errors_and_warnings(stratal):
    program = """e(0,1,10**37*9). e(0,2,1). e(2,1,1). e(1,3,10**37*2). e(3,0,1). n(0..3).
        d(Y) = #min { 0 : Y = 0; d(X) + W : e(X,Y,W) } :- n(Y)."""
    assert stratal(stdin=program).err == ""
    assert "38 digits" in stratal(stdin=program + "e(3,2,10**37*9).", status=3).err
    assert "in 1 case, first #sup + 7" in stratal(stdin=program + "n(4). e(4,0,7).").err


def test_a_clash_of_final_values_is_reported(stratal):
    program = "e(0,1). e(1,0). d(0) = 0. d(Y) = #min { d(X) + 1 : e(X,Y) } :- e(_,Y)."
    assert "d(0)=2 follows from the rule" in stratal(stdin=program, status=1).err


def test_equal_amounts_still_earn_their_warning(stratal):
    program = "f = 1. a(1;2). w(1..3,5). a(3) :- #sum { W : a(X), w(X,W) } > 1."
    assert is_taken(stratal, program)
    assert "equal amounts count once" in stratal(stdin=program).err


RING = "e(X,(X+1)\\50,1+X\\2) :- n(X). e((X+1)\\50,X,9) :- n(X). n(0..49).\n"
SCALED = "b(Y) = #max {{ 0 ; 1000 : Y = 0 ; {} }} :- n(Y)."
NEAREST = """offer(S,0,S) :- S = (0;30). offer(Y,D+W,S) :- near(X,D,S), e(X,Y,W).
    near(X,D,S) :- offer(X,D,S), D = #min { E : offer(X,E,_) }."""
WIDEST = """o(0,99). o(Y,M) :- b(X,D), e(X,Y,W), M = #min { D; W }.
    b(X,M) :- o(X,_), M = #max { D : o(X,D) }."""
PAIRS = "near(Y) = #min { (0,Y) : Y = (0;30) ; (D+W,S) : near(X) = (D,S), e(X,Y,W) } :- n(Y)."


@pytest.mark.parametrize(
    ("rules", "question", "value"),
    [
        ("d(0) = 0. #default d(Y) = #min { d(X)+W : e(X,Y,W) } :- n(Y).", "d(10) = N", 15),
        (SCALED.format("b(X) * (10-W) / 10 : e(X,Y,W)"), "b(2) = N", 720),
        (SCALED.format("@floor(b(X) * P) : e(X,Y,W), P = 1 - W*0.1"), "b(2) = N", 720),
        (SCALED.format("@floor(b(X) * @div(W, 10+X, 1)) : e(X,Y,W)"), "b(49) = N", 900),
        (NEAREST, "near(40,15,N)", 30),
        (PAIRS, "near(40) = (15,N)", 30),
        (WIDEST, "b(3,N)", 9),
    ],
    ids=["default", "difference", "equation", "quotient", "nearest", "pairs", "widest"],
)
def test_other_spellings_are_monotone(stratal, rules, question, value):
    assert rows(stratal, RING + rules, question) == [(value,)]


@pytest.mark.parametrize(
    "program",
    [
        "o((0,5)). o((D,1-S)) :- b((D,S)). b(M) :- M = #min { P : o(P) }.",
        "o((D+1,S)) :- b((D,S)). o((0,1)) :- b(P), P < (0,3). b(M) :- M = #min { P : o(P) }.",
        """o((0,5)). o((0,S)) :- c((_,S)). b(M) :- M = #min { P : o(P) }.
           q((0,7)). q((0,S)) :- b((_,S)). c(M) :- M = #max { P : q(P) }.""",
    ],
)
def test_a_tie_breaker_is_only_copied_between_aggregates_of_one_kind(stratal, program):
    assert "best values" not in stratal("--show=strata", stdin=program).out


def test_a_bound_for_each_company_does_not_ask_for_all_pairs(stratal):
    program = """n(1..30000). owns(X,X+1,6) :- n(X), X\\3 > 0. issued(Y) = 10 :- n(Y), Y > 1.
        issued(1) = -2. c(X,Y) :- n(X), n(Y), X != Y,
        #sum { S : owns(X,Y,S); S,Z : c(X,Z), owns(Z,Y,S) } > issued(Y)/2."""
    result = stratal("--memory-limit=200M", "--query", "N = #count { X,Y : c(X,Y) }", stdin=program)
    # Three pairs in each chain of three, and all others control the first chain, whose 1 is free.
    assert result.out.split() == ["N", str(30000 + 3 * 29997 + 3)]


def test_a_bound_without_a_value_earns_its_warning_for_a_group_without_elements(stratal):
    program = """n(1..3). owns(1,2,6). k(1..2) = 1. k(3) = "x".
        c(X,Y) :- n(X), n(Y), #sum { S : owns(X,Y,S); S,Z : c(X,Z), owns(Z,Y,S) } > 4/k(Y)."""
    assert 'first 4 / "x"' in stratal(stdin=program).err


def test_a_default_with_a_rival_is_searched(stratal):
    program = """c(5). c(M) :- M = #min { 7 ; D : d = D }. #default d = V :- c(V)."""
    assert not is_taken(stratal, program)


def test_a_negative_cycle_falls_back(stratal):
    program = ROUND_TRIP.replace("(2,1,0)", "(2,1,-2)")
    assert "falling back" in stratal("--show=plan", "--time-limit=1", stdin=program, status=4).out


@pytest.mark.parametrize(
    "program",
    [
        "o(5). o(#inf) :- b(D), D < 9. o(D+1) :- b(D), D < 6. b(M) :- M = #min { D : o(D) }.",
        "o(#inf;5). o(D+1) :- b(D). b(M) :- M = #min { D : o(D) }.",
        "o((5,a);3). o((D,b)) :- b((D,_)). b(M) :- M = #min { D : o(D) }.",
        "o(-1). w(-1). o(D*W) :- b(D), w(W). b(M) :- M = #min { D : o(D) }.",
        "o(1). w(3). o(D*(2-W)) :- b(D), w(W). b(M) :- M = #min { D : o(D) }.",
        "a(1). a(-1) :- #sum { X : a(X) } > 0.",
    ],
)
def test_data_that_break_the_proof_fall_back(stratal, program):
    plan = stratal("--show=plan", stdin=program, status=None).out
    assert "falling back" in plan
    assert answers(stratal, program) == clingo_answers(program)
