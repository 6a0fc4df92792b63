//! Plans and requirements, and whether any plan can meet a list of requirements.

/// Which streets run forward: east for a row, south for a column.
#[derive(Clone)]
pub struct Plan {
    pub rows: Vec<bool>,
    pub columns: Vec<bool>,
}

/// A requirement. Rows `x` and columns `y` count from 0, and each pair is start, then end.
#[derive(Clone, Copy)]
pub struct Trip {
    pub x: [usize; 2],
    pub y: [usize; 2],
}

impl Trip {
    pub fn east(self) -> bool {
        self.y[0] < self.y[1]
    }

    pub fn south(self) -> bool {
        self.x[0] < self.x[1]
    }

    pub fn width(self) -> usize {
        self.y[0].abs_diff(self.y[1])
    }

    /// Whether the first and the last row both run the trip's way, so that any column will do.
    pub fn has_free_column(self, rows: &[bool]) -> bool {
        self.x.iter().all(|&x| rows[x] == self.east())
    }

    /// Two ranges of columns, each of which must hold one that runs the trip's way. It is `None`
    /// if `rows` rule the trip out, and means nothing for a trip inside one row.
    pub fn ranges(self, rows: &[bool]) -> Option<[(usize, usize); 2]> {
        let [start, end] = self.y.map(|y| (y, y));
        let (top, bottom) = sorted(self.x);
        if start != end && !rows[top..=bottom].contains(&self.east()) {
            return None;
        }
        Some(match self.x.map(|x| rows[x] == self.east()) {
            [true, true] => [sorted(self.y); 2],
            [true, false] => [end; 2],
            [false, true] => [start; 2],
            [false, false] => [start, end],
        })
    }

    pub fn is_met_by(self, plan: &Plan) -> bool {
        let served = |(left, right)| plan.columns[left..=right].contains(&self.south());
        self.ranges(&plan.rows)
            .is_some_and(|ranges| self.x[0] == self.x[1] || ranges.into_iter().all(served))
    }
}

fn sorted([a, b]: [usize; 2]) -> (usize, usize) {
    (a.min(b), a.max(b))
}

/// Every way to direct `m` rows.
pub fn row_plans(m: usize) -> impl Iterator<Item = Vec<bool>> {
    (0..1 << m).map(move |mask| (0..m).map(|x| (mask >> x) & 1 == 1).collect())
}

/// Whether `n` columns can be directed so that, with `rows`, they meet all `trips`.
pub fn can_complete(rows: &[bool], n: usize, trips: &[Trip]) -> bool {
    // A run of columns with direction `d` that reaches `y` starts at `earliest[y][d]` or later.
    let mut earliest = vec![[0; 2]; n];
    for trip in trips {
        let Some(ranges) = trip.ranges(rows) else {
            return false;
        };
        if trip.x[0] != trip.x[1] {
            for (left, right) in ranges {
                let bound = &mut earliest[right][usize::from(!trip.south())];
                *bound = (left + 1).max(*bound);
            }
        }
    }
    // A later start is never worse, so the latest one in each direction is all that matters.
    let mut latest = [Some(0); 2];
    for (y, bounds) in earliest.iter().enumerate() {
        latest = [0, 1].map(|d| {
            let start = latest[1 - d].map(|_| y).or(latest[d]);
            start.filter(|&start| start >= bounds[d])
        });
    }
    latest != [None; 2]
}
