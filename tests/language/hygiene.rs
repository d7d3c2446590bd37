//! The expansion depends on no name in the user's scope, and takes none from it.

use crate::Outcome;

#[no_implicit_prelude]
mod bare {
    #![allow(dead_code, non_camel_case_types)]

    use ::decorum as renamed;

    struct Some;
    struct None;
    struct Ok;
    struct Vec;
    struct Term;
    struct i64;
    mod core {}
    mod std {}
    mod decorum {}

    #[derive(renamed::Domain)]
    #[domain(crate = renamed)]
    pub enum Side {
        Left,
        Right,
    }

    pub fn build(
        solver: &mut renamed::Solver,
    ) -> ::std::result::Result<renamed::Var<u8>, renamed::Error> {
        renamed::model! { solver =>
            var side[2]: Side;
            var x in 0..9;
            all: for i in 0..2 {
                #[pref(1, weight = 2)]
                #[name("side {i}")]
                if side[i] == Side::Left && i < 1 { x > 3; } else { x as u8 == if x > 0 { 4 } else { 5 }; }
            }
            x + renamed::expr!(0) < 5;
        }
        ::std::result::Result::Ok(x)
    }
}

#[test]
fn nothing_needs_to_be_in_scope() -> Outcome {
    let mut solver = decorum::Solver::new();
    let x = bare::build(&mut solver)?;
    assert_eq!(solver.solve()?.value(x), 4);
    Ok(())
}

#[test]
#[allow(clippy::used_underscore_binding)]
fn the_users_names_are_neither_captured_nor_shadowed() -> Outcome {
    let (__left, __tag, __test, __guard, __values, __pref, var) = (1, 2, 3, 4, 5, 6, 7);
    let mut __solver = decorum::Solver::new();
    decorum::model! { __solver =>
        var x[__left] in 0..99;
        #[pref(__left)]
        if x[0] >= 0 {
            x[0] == __left + __tag + __test + __guard + __values + __pref + var;
        }
    }
    assert_eq!(__solver.solve()?.values(&x), [28]);
    Ok(())
}

#[test]
fn list_and_of_are_still_ordinary_names() -> Outcome {
    use decorum::prelude::*;

    let (mut solver, mut list, of) = (Solver::new(), vec![1], 2);
    model! { solver =>
        var x in 0..9;
        list.push(of);
        list = [&list[..], &[3]].concat();
        list[2] + of == x;
        list: x > 0;
    }
    assert_eq!((solver.solve()?.value(x), solver.constraint(list)?.name()), (5, Some("list")));
    Ok(())
}

#[test]
fn a_macro_can_write_a_model() -> Outcome {
    macro_rules! bounded {
        ($solver:expr, $name:ident: $type:ty, $values:expr, $least:expr, $more:block) => {
            decorum::model! { $solver =>
                var x in 2..3;
                var $name: $type in $values;
                $name == $least * x;
                if $name > 0 $more
            }
        };
    }
    let mut solver = decorum::Solver::new();
    bounded!(solver, x: u8, 0..9, 1 + 2, { assert_eq!(size_of_val(&x), 8); });
    assert_eq!(solver.solve()?.value(x), 6);
    Ok(())
}

#[test]
fn the_users_own_circuit_and_routes_get_their_arguments_unchanged() -> Outcome {
    use decorum::prelude::*;

    fn circuit(ends: &[Var<i32>]) -> Condition {
        expr!(ends[0] < ends[1])
    }
    let routes = |ends: [Var<i32>; 2], gap: i32| expr!(ends[0] + gap == ends[1]);
    let mut solver = Solver::new();
    model! { solver =>
        #![check]
        var task in 0..3;
        var y in 0..3;
        circuit(&[task, y]);
        routes([task, y], 2);
    }
    assert_eq!(solver.solve()?.value(y), 2);
    Ok(())
}

#[test]
fn the_prelude_leaves_room_for_the_names_of_another_glob_import() {
    mod web {
        pub struct Choice(pub u8);
        pub fn routes() -> Choice {
            Choice(1)
        }
        pub fn circuit() -> u8 {
            2
        }
    }
    use decorum::prelude::*;
    use web::*;
    let Choice(first) = routes();
    assert_eq!((first, circuit(), Solver::new().variables().count()), (1, 2, 0));
}
