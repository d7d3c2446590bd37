use std::process::Command;

use fastrand::Rng;

use crate::harness::*;

fn solve(name: &str, model: &str, flags: &[&str]) -> String {
    run("flatzinc", &[flags, &[&scratch(&format!("{name}.fzn"), model)]].concat())
}

/// Gives a constraint's result from the values of the variables before it, if that is defined.
type Function = Box<dyn Fn(&[i64]) -> Option<i64>>;

/// Whether a variable is a Boolean, and its domain if it has one.
type Declared = (bool, Option<(i64, i64)>);

trait Outcome: Sized {
    fn defined(self) -> Option<i64>;
}

impl Outcome for i64 {
    fn defined(self) -> Option<i64> {
        Some(self)
    }
}

impl Outcome for bool {
    fn defined(self) -> Option<i64> {
        Some(self.into())
    }
}

impl Outcome for Option<i64> {
    fn defined(self) -> Option<i64> {
        self
    }
}

/// Three free variables, and others that a built-in each computes from those before.
struct Program {
    random: Rng,

    variables: Vec<Declared>,
    functions: Vec<Function>,
    constraints: Vec<String>,
}

impl Program {
    fn new(seed: u64) -> Self {
        let variables = vec![(false, Some((-2, 3))), (false, Some((1, 3))), (true, Some((0, 1)))];
        let mut program = Self {
            random: Rng::with_seed(seed),
            variables,
            functions: Vec::new(),
            constraints: Vec::new(),
        };
        (0..program.random.usize(1..10)).for_each(|_| program.extend());
        program.random.shuffle(&mut program.constraints);
        program
    }

    fn pick(&mut self, is_bool: bool) -> usize {
        let places: Vec<_> =
            (0..self.variables.len()).filter(|&it| self.variables[it].0 == is_bool).collect();
        self.random.choice(places).unwrap()
    }

    fn extend(&mut self) {
        let ([a, b, c], [p, q]) =
            ([false; 3].map(|it| self.pick(it)), [true; 2].map(|it| self.pick(it)));
        let (k, new) = (self.random.i64(-2..4), self.variables.len());
        macro_rules! either {
            ($v:ident; $($is_bool:literal $text:literal => $value:expr,)*) => {{
                let all: Vec<(bool, String, Function)> = vec![$(($is_bool, format!($text), Box::new(move |$v: &[i64]| $value.defined())),)*];
                all.into_iter().nth(self.random.usize(..[$($is_bool),*].len())).unwrap()
            }};
        }
        let item =
            |items: [i64; 3], index: i64| items.get(usize::try_from(index - 1).ok()?).copied();
        let (is_bool, call, function) = either! { v;
            false "int_plus(v{a},v{b},v{new})" => v[a] + v[b],
            false "int_times(v{a},v{b},v{new})" => v[a] * v[b],
            false "int_div(v{a},v{b},v{new})" => v[a].checked_div(v[b]),
            false "int_mod(v{a},v{b},v{new})" => v[a].checked_rem(v[b]),
            false "int_abs(v{a},v{new})" => v[a].abs(),
            false "int_pow(v0,v1,v{new})" => v[0].pow(v[1] as u32),
            false "int_min(v{a},{k},v{new})" => v[a].min(k),
            false "int_eq(v{new},v{a})" => v[a],
            false "bool2int(v{p},v{new})" => v[p],
            false "array_int_maximum(v{new},[v{a},v{b},{k}])" => v[a].max(v[b]).max(k),
            false "array_int_element(v{a},[4,{k},1],v{new})" => item([4, k, 1], v[a]),
            false "array_var_int_element(v{a},[v{b},{k},v{c}],v{new})" => item([v[b], k, v[c]], v[a]),
            false "int_lin_eq([2,-1,{k}],[v{a},v{new},v{b}],1)" => 2 * v[a] + k * v[b] - 1,
            false "bool_lin_eq([3,{k}],[v{p},v{q}],v{new})" => 3 * v[p] + k * v[q],
            true "int_eq_reif(v{a},{k},v{new})" => v[a] == k,
            true "int_ne_reif(v{a},v{b},v{new})" => v[a] != v[b],
            true "int_lt_reif(v{a},v{b},v{new})" => v[a] < v[b],
            true "int_lin_le_reif([{k},1],[v{a},v{b}],2,v{new})" => k * v[a] + v[b] <= 2,
            true "int_lin_eq_reif([1,1],[v{a},v{b}],{k},v{new})" => v[a] + v[b] == k,
            true "set_in_reif(v{a},{{-1,2,{k}}},v{new})" => [-1, 2, k].contains(&v[a]),
            true "bool_not(v{p},v{new})" => v[p] == 0,
            true "bool_xor(v{p},v{q},v{new})" => v[p] != v[q],
            true "bool_le_reif(v{p},v{q},v{new})" => v[p] <= v[q],
            true "array_bool_and([v{p},v{q}],v{new})" => v[p] + v[q] == 2,
            true "array_bool_xor([v{p},v{q},v{new}])" => v[p] == v[q],
            true "bool_clause_reif([v{p}],[v{q}],v{new})" => v[p] >= v[q],
            true "array_var_bool_element(v{a},[v{p},true,v{q}],v{new})" => item([v[p], 1, v[q]], v[a]),
            true "fzn_all_different_int_reif([v{a},v{b},{k}],v{new})" => v[a] != v[b] && v[a] != k && v[b] != k,
        };
        let hint = if self.random.bool() {
            format!(" :: defines_var(v{new}) :: domain")
        } else {
            String::new()
        };
        self.constraints.push(format!("constraint {call}{hint};\n"));
        self.functions.push(function);
        let domain = match (is_bool, self.random.u8(..6)) {
            (true, 0) => {
                self.constraints.push(format!("constraint bool_clause([v{new}],[]);\n"));
                Some((1, 1))
            }
            (true, _) => Some((0, 1)),
            (false, 0) => Some((k, k + 3)),
            (false, 1) => None,
            (false, _) => Some((-20, 100)),
        };
        self.variables.push((is_bool, domain));
    }

    fn text(&self, shown: usize, goal: &str) -> String {
        let declare = |(place, &(is_bool, domain)): (usize, &Declared)| {
            let kind = domain.map_or("int".into(), |(low, high)| format!("{low}..{high}"));
            let output = if place >= shown { " :: output_var" } else { "" };
            format!("var {}: v{place}{output};\n", if is_bool { "bool" } else { &kind })
        };
        let variables: String = self.variables.iter().enumerate().map(declare).collect();
        format!("{variables}{}solve {goal};", self.constraints.concat())
    }

    fn solutions(&self) -> Vec<Vec<i64>> {
        let complete = |number: i64| {
            let mut values = vec![number % 6 - 2, number / 6 % 3 + 1, number / 18];
            for (function, (_, domain)) in self.functions.iter().zip(&self.variables[3..]) {
                values.push(
                    function(&values)
                        .filter(|&it| domain.is_none_or(|(low, high)| low <= it && it <= high))?,
                );
            }
            Some(values)
        };
        (0..36).filter_map(complete).collect()
    }
}

/// The values of each solution, and the last line.
fn printed(output: &str) -> (Vec<Vec<i64>>, &str) {
    let value = |line: &str| match line.split_once(" = ")?.1.trim_end_matches(';') {
        "true" => Some(1),
        "false" => Some(0),
        number => number.parse().ok(),
    };
    let solutions = output.split_inclusive("----------\n").filter(|it| it.ends_with("-\n"));
    (
        solutions.map(|it| it.lines().filter_map(value).collect()).collect(),
        output.lines().last().unwrap(),
    )
}

#[test]
fn the_built_ins_mean_what_flatzinc_says() {
    let mut feasible = 0;
    for seed in 0..250 {
        let mut program = Program::new(seed);
        let (solutions, objective, shown) =
            (program.solutions(), program.pick(false), program.variables.len() - 2);
        let ending = if solutions.is_empty() { "=====UNSATISFIABLE=====" } else { "==========" };
        feasible += usize::from(!solutions.is_empty());

        let text = program.text(0, &format!("maximize v{objective}"));
        let output = solve("best", &text, if seed % 3 == 0 { &["--conflict"] } else { &[] });
        let (best, last) = printed(&output);
        assert!(last == ending && best.iter().all(|it| solutions.contains(it)), "{text}\n{output}");
        assert_eq!(
            best.last().map(|it| it[objective]),
            solutions.iter().map(|it| it[objective]).max(),
            "{text}"
        );

        let text = program.text(shown, "satisfy");
        let output = solve("all", &text, &["-a"]);
        let (mut listed, last) = printed(&output);
        let mut expected: Vec<_> = solutions.iter().map(|it| it[shown..].to_vec()).collect();
        listed.sort();
        expected.sort();
        expected.dedup();
        assert_eq!((listed, last), (expected, ending), "{text}");
    }
    assert!((150..240).contains(&feasible), "{feasible}");
}

#[test]
fn the_globals_have_as_many_solutions_as_they_should() {
    for (constraint, solutions) in [
        ("fzn_all_different_int(x)", 24),
        ("flat_circuit(x,1)", 6),
        ("flat_subcircuit(x,1)", 1 + 6 + 8 + 6),
        ("flat_table([a,b],[1,2,3,3,9,9])", 2 * 16),
        ("fzn_disjunctive([a,b,c],[2,1,0])", 9 * 16),
        ("fzn_cumulative([a,b],[2,2],[1,2],2)", 6 * 16),
        ("fzn_global_cardinality_low_up(x,[1,2],[3,0],[4,0])", 1 + 4 * 2),
        ("flat_load([a,b,c],[1,2,4],3,d)", 9 + 9 + 3 + 9),
        ("flat_load(x,[1,1,1,1],2,3);constraint flat_load(x,[1,2,3,4],1,4)", 1),
        ("fzn_nvalue(2,x)", 6 * 14),
        // Only 1 and 2, never 2 twice in a row, and 1 at the end.
        ("flat_regular(x,2,[1,2,1,0],1,{1})", 5),
    ] {
        let model = format!(
            "var 1..4: a;var 1..4: b;var 1..4: c;var 1..4: d;
             array [1..4] of var int: x :: output_array([1..4]) = [a,b,c,d];
             constraint {constraint};solve satisfy;"
        );
        assert_eq!(
            solve("global", &model, &["-a"]).matches("----------").count(),
            solutions,
            "{constraint}"
        );
    }
}

const GRID: &str = r#"% A comment; with a semicolon.
predicate fzn_all_different_int(array [int] of var int: x);
int: two = 2;
array [1..2] of int: both = [1,1];
var {1,3,7}: a;
var 0..9: b;
var bool: odd :: output_var = true;
array [1..4] of var int: grid :: output_array([0..1,1..2]) = [a,two,b,a];
constraint int_lin_le(both,[a,b],8) :: mzn_constraint_name("the budget");
constraint int_lt(a,b);
solve :: seq_search([int_search(grid,first_fail,indomain_min,complete)]) :: restart_luby(9) maximize a;
"#;

#[test]
fn answers_are_written_as_minizinc_reads_them() {
    let output = solve("grid", GRID, &["-f", "-p", "2", "-r", "-3", "-t", "60000"]);
    let answer = |b| {
        format!(
            "odd = true;\ngrid = array2d(0..1, 1..2, [3, 2, {b}, 3]);\n----------\n==========\n"
        )
    };
    assert!([answer(4), answer(5)].contains(&output), "{output}");

    let each = solve("grid", GRID, &["-i", "-s"]);
    assert!(each.contains("3]);\n----------\n==========\n%%%mzn-stat: initTime="), "{each}");
    assert!(each.ends_with("%%%mzn-stat-end\n"));

    let any = GRID.replace("maximize a", "satisfy");
    let count = |flags| {
        let output = solve("grid", &any, flags);
        (output.matches("----------").count(), output.contains("=========="))
    };
    assert_eq!(
        [count(&[]), count(&["-n", "3"]), count(&["-a"])],
        [(1, false), (3, false), (8, true)]
    );
}

#[test]
fn a_conflict_is_minimal_and_in_the_words_of_the_model() {
    let model = GRID.replace("solve", "constraint int_ne(b,2);\nconstraint int_le(8,b);\nsolve");
    let expected = expect_test::expect![[r#"
        % These constraints contradict each other:
        %   line 9: "the budget": grid[1,2] + grid[1,1] <= 8
        %   line 12: 8 <= grid[1,1]
        =====UNSATISFIABLE=====
    "#]];
    expected.assert_eq(&solve("conflict", &model, &["--conflict"]));
    assert_eq!(solve("conflict", &model, &[]), "=====UNSATISFIABLE=====\n");
}

#[test]
fn a_bound_that_the_file_does_not_give_is_owned_up_to() {
    let output = solve("open", "var int: x :: output_var;\nsolve maximize x;", &[]);
    assert!(
        output.starts_with("% Variables without bounds, such as x,")
            && output.contains("x = 1000000000;")
    );
    for (constraints, best) in [
        ("int_le(x,5000000000000);constraint int_le(0,x);solve maximize x", 5_000_000_000_000_i64),
        ("int_times(a,a,y);constraint int_div(y,2,x);solve maximize x", 2_000_000_000_000),
        ("int_le(2000000000,x);constraint int_ne(x,2000000000);solve minimize x", 2_000_000_001),
    ] {
        let model = format!(
            "var 0..2000000: a;var int: y;var int: x :: output_var;constraint {constraints};"
        );
        assert!(
            solve("open", &model, &[]).ends_with(&format!("x = {best};\n----------\n==========\n")),
            "{model}"
        );
    }
}

/// The values of all the solutions, in order.
fn listed(name: &str, model: &str, flags: &[&str]) -> Vec<Vec<i64>> {
    let mut solutions = printed(&solve(name, model, &[flags, &["-n", "0"]].concat())).0;
    solutions.sort();
    solutions
}

#[test]
fn a_power_may_have_any_exponent() {
    for (bases, exponents, most) in
        [((-3, 3), (-3, 4), 50), ((-2, 9), (58, 66), 1_i64 << 60), ((-9, 9), (1, 25), 100)]
    {
        let power = |base: i64, exponent: i64| match (base, exponent) {
            (0, ..0) => None,
            (-1 | 1, _) => Some(base.pow(exponent.unsigned_abs() as u32)),
            (_, ..0) => Some(0),
            _ => base.checked_pow(exponent as u32).filter(|it| (-most..=most).contains(it)),
        };
        let pairs =
            (bases.0..=bases.1).flat_map(|b| (exponents.0..=exponents.1).map(move |e| (b, e)));
        let expected = Vec::from_iter(pairs.filter_map(|(b, e)| Some(vec![b, e, power(b, e)?])));
        let model = format!(
            "var {}..{}: b :: output_var; var {}..{}: e :: output_var; var -{most}..{most}: z :: output_var;
             constraint int_pow(b,e,z); solve satisfy;",
            bases.0, bases.1, exponents.0, exponents.1
        );
        assert_eq!(listed("power", &model, &[]), expected, "{model}");
    }
    let open = "var int: b :: output_var; var 1..3: e :: output_var; constraint int_pow(b,e,64); solve satisfy;";
    assert_eq!(listed("power", open, &[]), [[-8, 2], [4, 3], [8, 2], [64, 1]]);
}

#[test]
fn a_size_that_could_be_negative_is_required_not_to_be() {
    let ends = "var 0..2: s :: output_var; var 0..2: e :: output_var; var -2..2: d;
        constraint int_lin_eq([1,-1,-1],[e,s,d],0) :: defines_var(d);
        constraint fzn_disjunctive([s,1],[d,1]); solve satisfy;";
    let crew = "var int: crew :: output_var; var 0..1: s;
        constraint fzn_cumulative([0,s],[2,1],[2,3],crew); solve minimize crew;";
    for flags in [&[][..], &["--conflict"]] {
        assert_eq!(listed("sizes", ends, flags), [[0, 0], [0, 1], [1, 1], [2, 2]]);
        assert_eq!(listed("sizes", crew, flags), [[5]]);
    }
    let never = "var 1..3: x; constraint fzn_disjunctive([x],[-1]); solve satisfy;";
    assert_eq!(solve("sizes", never, &[]), "=====UNSATISFIABLE=====\n");
}

#[test]
fn the_whole_grammar_is_read() {
    let model = r#"array [1..2] of string: words = ["a;", "b\"%"];
        array [1..1] of set of int: sets = [{1,3}];
        array [1..0] of var set of 1..3: none :: output_array([1..0]) = [];
        var -0x1F .. 0o17 : x :: output_var :: note(words, 1.5e-3, -1.0..2E+4, [f(g), {}]); % 50%
        int: least = -0o20;
        constraint set_in ( x , least..infinity ) :: domain;
        solve :: note("50% minimize x") :: note({1} union 7..infinity, words[1], ")") maximize x; % minimize x"#;
    assert_eq!(
        solve("grammar", model, &[]),
        "none = array1d(1..0, []);\nx = 15;\n----------\n==========\n"
    );
    assert!(solve("grammar", &model.replace(") maximize", ") minimize"), &[]).contains("x = -16;"));
}

#[test]
fn a_warm_start_is_the_first_solution() {
    let model = "var 1..99: a :: output_var; var 1..99: b :: output_var; var bool: c :: output_var; var 1..3: d;
        array [1..3] of int: values = [41,17,9];
        constraint int_lin_ne([1,1],[a,b],50);
        solve :: seq_search([warm_start_array([warm_start([a,b,d],values), warm_start([c],[true])])]) satisfy;";
    assert_eq!(printed(&solve("warm", model, &[])).0, [[41, 17, 1]]);
}

const JSON: &str = r#"{
  "variables": {
    "same": { "type": "int", "rhs": "b" },
    "a": { "type": "int", "domain": [[7, 7], [1, 1], [3, 3]] },
    "b": { "type": "int", "domain": [[0, 9]], "ann": ["var_is_introduced"] },
    "odd": { "type": "bool", "defined": true }
  },
  "arrays": {
    "both": { "a": [1, 1] },
    "flags": { "a": [true, "odd"] },
    "grid": { "a": ["a", 2, "b", "a"], "ann": [{ "id": "output_array", "args": [[{ "set": [[0, 1]] }, { "set": [[1, 2]] }]] }] }
  },
  "constraints": [
    { "id": "int_lin_le", "args": ["both", ["a", "b"], 7], "ann": [{ "id": "mzn_constraint_name", "args": [{ "string": "the budget" }] }] },
    { "id": "int_lt", "args": ["a", "b"] },
    { "id": "set_in_reif", "args": ["b", { "set": [[1, 1], [5, 7]] }, "odd"], "defines": "odd" }
  ],
  "output": ["same", "flags", "grid"],
  "solve": { "method": "maximize", "objective": "a" },
  "version": "1.0"
}"#;

#[test]
fn the_json_form_is_read_with_its_lines() {
    let expected = "same = 4;\nflags = [true, false];\ngrid = array2d(0..1, 1..2, [3, 2, 4, 3]);\n----------\n==========\n";
    assert_eq!(solve("json", JSON, &[]), expected);
    let conflict = solve("json", &JSON.replace("\"b\"], 7]", "\"b\"], 0]"), &["--conflict"]);
    assert!(conflict.contains("line 14: \"the budget\""), "{conflict}");
    for (good, bad, complaint) in [
        ("\"int_lt\"", "\"int_less\"", ":15: cannot take `int_less`"),
        ("[[0, 9]]", "[[0, 9.5]]", ":5: Decorum has no floats"),
        ("\"bool\"", "\"float\"", ":6: Decorum has no floats"),
        ("\"maximize\"", "\"most\"", ":19: `solve` needs"),
        ("\"same\", \"flags\"", "\"other\"", "the output `other` is not declared"),
        ("\"1.0\"\n}", "\"1.0\"", ":20: this is not FlatZinc"),
    ] {
        let message = refusal("flatzinc", &[&scratch("bad.json", JSON.replace(good, bad))]);
        assert!(message.contains(complaint), "{message}");
    }
}

#[test]
fn what_cannot_be_solved_is_refused_by_its_line() {
    for (item, complaint) in [
        ("var 0.0..1.5: y;", "no floats"),
        ("constraint float_le(x,1.5);", "no floats"),
        ("var set of 1..3: y;", "no set variables"),
        ("constraint int_le(x,y);", "`y` is not declared"),
        ("constraint lex_less(x,x);", "cannot take `lex_less`"),
        ("constraint int_lin_le([1,2],[x],3);", "differ in length"),
        ("constraint flat_table([x,x],[1,2,3]);", "no whole rows"),
        ("constraint int_le(x,0x);", "this is not FlatZinc"),
        ("constraint int_le(x,[[1]]);", "an array stands where"),
        ("constraint int_le(x,99999999999999999999);", "does not fit"),
        ("var 1..2: x;", "declared twice"),
        ("constraint int_le(x,2)", "this is not FlatZinc"),
    ] {
        let path = scratch("bad.fzn", format!("var 1..3: x;\n\n{item}\nsolve satisfy;"));
        let message = refusal("flatzinc", &[&path]);
        assert!(message.contains("bad.fzn:3: ") && message.contains(complaint), "{message}");
    }
    assert!(
        refusal("flatzinc", &[&scratch("bad.fzn", "var 1..3: x;")])
            .contains("ends before its `solve`")
    );
}

/// Each model has as many solutions through `mznlib` as through MiniZinc's own decompositions.
#[test]
#[ignore = "needs MiniZinc, and a release build"]
fn the_library_for_minizinc_keeps_the_meaning_of_each_global() {
    for constraint in [
        "all_different(x) \\/ x[2] = 1",
        "circuit(array1d(0..3, x))",
        "subcircuit(array1d(0..3, x))",
        "table([x[2], x[3]], [|1,2|3,3|]) xor x[4] > 1",
        "table([x[4] > 1, x[5] > 2], [|true,false|])",
        "disjunctive([x[2], x[3], x[4]], [2, 1, x[5]])",
        "disjunctive_strict([x[2], x[3], x[4]], [2, 1, x[5]])",
        "disjunctive_strict([x[2], x[3]], [2, x[5] - x[4]])",
        "cumulative([x[2], x[3], x[4]], [2, 1, x[5]], [1, 2, 2], 3)",
        "cumulative([if x[5] > 1 then x[2] else <> endif, x[3], x[4]], [2, 2, 2], [1, 2, 2], 3)",
        "disjunctive([if x[5] > 1 then x[2] else <> endif, x[3], x[4]], [2, 1, 1])",
        "regular(x, 2, 2, [|1,2|1,0|], 1, {1})",
        "global_cardinality(x, [1, 2], [1, 0], [2, 1])",
        "bin_packing(5, x, array1d(2..5, [1, 2, 3, 4]))",
        "bin_packing_capa([4, 0, 7], x, array1d(2..5, [1, 2, 3, 4])) \\/ x[2] = 0",
        "bin_packing_capa([4, 0, 7], x, array1d(2..5, [1, 2, 3, 4]))",
        "bin_packing_load(array1d(0..2, [x[2], 4, x[3] + 1]), x, array1d(2..5, [1, 2, 0, 4]))",
        "global_cardinality(x, [1, 3], [x[2], x[5]])",
        "nvalue(x[2], x)",
        "let { var set of 0..3: s } in card(s) = 2 /\\ forall(it in x)(it in s) /\\ max(x) > min(x)",
    ] {
        let model = format!(
            "include \"globals.mzn\"; array[2..5] of var 0..3: x; constraint {constraint};"
        );
        let solutions = |library: &[&str]| {
            let solver = format!("{}/../examples/flatzinc/decorum.msc", env!("CARGO_MANIFEST_DIR"));
            let mut minizinc = Command::new("minizinc");
            let output = minizinc
                .args(["-a", "--solver", &solver, &scratch("global.mzn", &model)])
                .args(library);
            let output = Output::from(output.output().unwrap());
            assert!(output.out.ends_with("==========\n"), "{constraint}: {}", output.err);
            output.out.lines().map(str::to_owned).collect::<std::collections::BTreeSet<_>>()
        };
        assert_eq!(
            solutions(&[]),
            solutions(&["-G", "std", &scratch("sets.mzn", "include \"nosets.mzn\";")]),
            "{constraint}"
        );
    }
}
