use decorum::prelude::*;

#[derive(Clone, Copy, Domain)]
enum Room {
    Small,
    Large,
}

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        #![check]
        #[derive(Clone, Copy, Domain)]
        enum Side { Left, Right }
        const LIMIT: u8 = u8::MAX;
        var side[3]: Side;
        var room: Room;
        var n: u8;
        var paint in ["red", "green"];
        n >= LIMIT;
        n < 255 || room == Room::Small;
        room == Room::Large || paint == "blue" || side[0] != side[1] && side[1] != side[2] && side[0] != side[2];
    }
    Ok(())
}
