use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let limit = std::env::args().count();
    let mut solver = Solver::new();
    model! { solver =>
        #![check]
        var a in 0..9;
        var b in 0..9;
        var c in 0..9;
        a != 4;
        a < b;
        #[pref(1)] b < a;
        c <= limit;
        b < c;
        a + b + c >= 2;
        c < a;
    }
    Ok(())
}
