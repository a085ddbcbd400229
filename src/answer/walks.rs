//! Tourist walks: one, deterministic or at a temperature, and those from every start.

use super::arrays::FORMATS;
use super::{Answer, Answerer, Content, Job, NOT_EVEN_A_ROW};
use crate::formats::{Format, walk};
use crate::input::{Params, Refusal, params};
use crate::{AllWalks, Medium, Progress, Question, Walk, WalkOptions};

params! {
    struct WalkParams as &[Format::Json] => {
        /// The points last visited that are barred, the current one included: 1 by default
        memory: u64 {"example": 1},
        /// The most moves. For one walk 10,000 by default, or 10^10 over the draws of a step if that is less
        steps: u64 {"example": 100},
        /// Makes the walk stochastic, with weights exp(−distance / T)
        #[arg(value_name = "T")]
        temperature: f64 {"exclusiveMinimum": 0},
        /// Picks one of the stochastic walks from this start: 0 by default
        #[arg(alias = "walk_seed")]
        walk_seed: u64 {"maximum": u32::MAX},
    }
    struct AllWalksParams as FORMATS => {
        /// The points last visited that are barred, the current one included: 1 by default
        memory: u64 {"example": 1},
        /// The most moves of each walk, 1,000,000 by default
        steps: u64 {"example": 100},
    }
}

impl Answerer<'_> {
    pub fn walk(&self, start: u128, params: WalkParams) -> Result<Answer, Refusal> {
        let (medium, start) = (self.medium.clone(), self.index(start)?);
        let WalkParams { memory, steps, temperature, walk_seed } = params;
        let options = WalkOptions { memory, steps, temperature, walk_seed };
        let steps = steps.map_or_else(|| Walk::usual_steps(&medium, start, options), Ok)?;
        let options = WalkOptions { steps: Some(steps), ..options };
        let walk = Walk::new(&medium, start, options)?;
        let (format, cost) = (self.format(WalkParams::FORMATS)?, walk.cost());
        let shorter =
            |steps| Walk::new(&medium, start, WalkOptions { steps: Some(steps), ..options });
        let cost_of = |medium: &Medium| Ok(Walk::new(medium, start, options)?.cost());
        self.admit(cost, cost_of, || match self.limits.largest(shorter) {
            0 => NOT_EVEN_A_ROW.to_owned(),
            most => format!("ask for at most steps={most}"),
        })?;

        let (memory, walk_seed) =
            (walk.tourist.memory, walk.stochastic.map_or(0, |it| it.walk_seed));
        let identity = format!("walk {start} {memory} {steps} {temperature:?} {walk_seed}");
        let work = Box::new(move |threads, progress: &Progress, _| {
            let tour = Walk::new(&medium, start, options)?.answer(threads, progress)?;
            Ok(match temperature {
                None => walk::deterministic(tour, steps),
                Some(_) => walk::stochastic(tour.path),
            })
        });
        Ok(Answer {
            format,
            identity,
            content: Content::Computed(Job { cost, length: None, work }),
        })
    }

    pub fn all_walks(&self, params: AllWalksParams) -> Result<Answer, Refusal> {
        let (medium, most_draws) = (self.medium.clone(), self.limits.draws);
        let steps = params.steps.unwrap_or(AllWalks::USUAL_STEPS);
        let with_memory = |memory| AllWalks::new(&self.medium, memory, Some(steps));
        let walks = with_memory(params.memory)?;
        let (memory, format, cost) = (walks.memory(), self.format(FORMATS)?, walks.cost());
        let cost_of =
            |medium: &Medium| Ok(AllWalks::new(medium, params.memory, Some(steps))?.cost());
        self.admit(cost, cost_of, || {
            match self.limits.largest(|memory| with_memory(Some(memory))) {
                0 => "walk from one start at a time, or use the command line, which has no limit"
                    .into(),
                most => format!("ask for at most memory={most}"),
            }
        })?;

        let length = walk::length_of_ends(medium.n(), format);
        let work = Box::new(move |threads, progress: &Progress, _| {
            let walks = AllWalks::new(&medium, Some(memory), Some(steps))?.at_most(most_draws);
            Ok(walk::ends(walks.answer(threads, progress)?, steps, format))
        });
        let content = Content::Computed(Job { cost, length, work });
        Ok(Answer { format, identity: format!("walks {memory} {steps}"), content })
    }
}
