//! Tourist walks, deterministic or at a temperature.

use super::{Answer, Content, Cost, Job, NOT_EVEN_A_ROW, Query};
use crate::formats::{Format, walk};
use crate::input::{Refusal, parse_index};
use crate::matrix::recipe::text;
use crate::{Progress, StochasticWalk, TouristWalk};

pub const WALK: &[&str] = &["memory", "steps", "temperature", "walk_seed", "format"];

impl Query<'_> {
    pub fn walk(&self, start: &str) -> Result<Answer, Refusal> {
        let (medium, recipe, params) = (self.medium.clone(), self.medium.recipe(), &self.params);
        let integer = |name, most| params.get(name, |value| text::integer_in(value, 0..=most));
        let start = parse_index("start", start, recipe)?;
        let memory = integer("memory", recipe.n() - 1)?.unwrap_or(1);
        let usual_steps =
            (10_000_000_000 / (recipe.n() * recipe.draws_per_entry())).clamp(1, 10_000);
        let steps = integer("steps", u64::MAX)?.unwrap_or(usual_steps);
        let temperature = params.get("temperature", text::positive)?;
        let walk_seed = integer("walk_seed", u32::MAX.into())?;
        if walk_seed.is_some() && temperature.is_none() {
            return Err(Refusal::invalid("walk_seed", "applies only beside a temperature"));
        }
        let walk_seed = walk_seed.unwrap_or(0) as u32;
        let format = self.format(&[Format::Json])?;

        let results = steps.saturating_add(1);
        // A step is a point of the path and, when cycles are looked for, an entry of a hash table.
        let bytes = results.saturating_mul(if temperature.is_some() { 8 } else { 48 });
        let draws = TouristWalk::new(&medium, start, memory, steps)?.draws();
        // A step at a temperature reads its row three times, and takes an exponential of it.
        let effort =
            self.effort(draws, results).saturating_mul(if temperature.is_some() { 8 } else { 1 });
        let cost = Cost { draws, effort, results, bytes, uses_every_core: false };
        self.check_work(cost, || match self.affordable_rows().min(self.limits.results - 1) {
            0 => NOT_EVEN_A_ROW.to_owned(),
            most => format!("ask for at most steps={most}"),
        })?;

        let identity = format!("walk {start} {memory} {steps} {temperature:?} {walk_seed}");
        let work = Box::new(move |progress: &Progress, _| {
            let tourist = TouristWalk::new(&medium, start, memory, steps)?;
            Ok(match temperature {
                None => walk::deterministic(tourist.run(progress)?, steps),
                Some(t) => {
                    walk::stochastic(StochasticWalk::new(tourist, t, walk_seed)?.run(progress)?)
                }
            })
        });
        Ok(Answer {
            format,
            identity,
            content: Content::Computed(Job { cost, length: None, work }),
        })
    }
}
