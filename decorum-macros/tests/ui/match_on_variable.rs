use decorum::prelude::*;

#[derive(Clone, Copy, PartialEq, Domain)]
enum Room {
    Small,
    Large,
}

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var room: Room;
        var x in 0..9;
        match room {
            Room::Small => x < 3,
            Room::Large => x < 7,
        }
    }
    Ok(())
}
