use decorum::prelude::*;

#[derive(Clone)]
struct Highest(i32);

impl Highest {
    fn max(&mut self, value: i32) {
        self.0 = self.0.max(value);
    }
}

fn main() -> Result<(), decorum::Error> {
    let mut highest = Highest(0);
    let mut solver = Solver::new();
    model! { solver =>
        var x in 0..9;
        highest.max(3);
        Highest::max(&mut highest, 4);
        x > highest.0;
    }
    Ok(())
}
