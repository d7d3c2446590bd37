use decorum::prelude::*;

struct Shift {
    who: decorum::Choice<Option<u8>>,
}

fn main() -> Result<(), decorum::Error> {
    let shifts: Vec<Shift> = Vec::new();
    let mut solver = Solver::new();
    model! { solver =>
        var hours in 0..9;
        for shift in &shifts {
            if let Some(most) = shift.who {
                hours <= most;
            }
        }
    }
    Ok(())
}
