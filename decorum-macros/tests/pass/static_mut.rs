#![deny(warnings)]

use decorum::prelude::*;

struct Settings {
    sizes: [i32; 2],
    limit: u8,
    grade: char,
}

static mut GRID: [[i32; 2]; 2] = [[0, 1], [2, 3]];
static mut SETTINGS: Settings = Settings { sizes: [4, 5], limit: 6, grade: 'a' };
static mut MODE: u8 = 1;

fn main() -> Result<(), decorum::Error> {
    let (i, mut solver) = (1, Solver::new());
    model! { solver =>
        var x in 1..=9;
        x != unsafe { GRID[0][i] } && x != unsafe { GRID[i][0] };
    }
    unsafe {
        solver.add(expr!(x != GRID[i][i]))?;
        solver.add(expr!(x != *&raw const GRID[i][i] + 4))?;
        model! { solver =>
            x != SETTINGS.sizes[i - 1] && x != SETTINGS.sizes[i];
            if SETTINGS.grade == 'a' { x != i64::from(SETTINGS.limit); }
            match MODE { 0 => x == 7, _ => x != 9 }
        }
    }
    assert!(solver.propagate()?.domain(x).eq([8]));
    Ok(())
}
