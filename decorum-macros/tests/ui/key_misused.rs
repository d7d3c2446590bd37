use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        #[key("Amy")] var x in 0..9;
    }
    model! { solver =>
        var y in 0..9;
        #[key("Amy", "Ben")] y > 0;
    }
    model! { solver =>
        var z in 0..9;
        #[key("Amy")] #[key("Ben")] z > 0;
    }
    Ok(())
}
