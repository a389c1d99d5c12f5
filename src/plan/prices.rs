//! What each cell of a chunk would cost in every state.

use alloc::{vec, vec::Vec};

use super::candidates::{Candidates, Selection, shaped_target};
use super::recount::Recount;
use super::settings::Settings;
use crate::detect::{Detector, is_noise};
use crate::entropy::BIT;
use crate::format::Effort;
use crate::model::{
    Budget, CHUNK, Chunk, Claim, Hints, Resolution, Role, Sheet, Target, Tuning, total,
};

/// What a byte is taken to cost under a declared geometry. Its model is trusted: only a long
/// stretch that costs a rival almost nothing is worth two switches.
const DECLARED_RATE: u32 = BIT / 4;
/// The same where the bytes are noise: a little more than storing them.
const NOISE_RATE: u32 = 9 * BIT;
/// The work of testing one byte for noise.
const NOISE_WORK: usize = 4;

/// What the states stand for in one chunk, beside their models.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Offer {
    /// One for each candidate.
    pub parameters: Vec<u32>,
    pub shaped: Option<Target>,
}

pub(super) struct Pricer {
    pub candidates: Candidates,
    detector: Detector,
    recount: Recount,
    claims: Vec<Claim>,
    /// The costs and the offer of the chunk that was priced last.
    pub sheet: Sheet,
    pub offer: Offer,
}

impl Pricer {
    pub fn new(
        settings: &Settings,
        tuning: &'static Tuning,
        candidates: Candidates,
        resolution: Resolution,
    ) -> Self {
        let count = candidates.list.len();
        Self {
            detector: Detector::new(settings.catalog.format, settings.memory, tuning),
            recount: Recount::default(),
            claims: vec![Claim::None; count],
            sheet: Sheet::new(resolution, candidates.shaped_state() + 1, tuning),
            offer: Offer { parameters: vec![0; count], shaped: None },
            candidates,
        }
    }

    pub fn retune(&mut self, tuning: &'static Tuning) {
        self.detector.retune(tuning);
        (self.sheet.hints.tuning, self.offer.shaped) = (tuning, None);
    }

    pub fn effort(&self) -> Effort {
        self.sheet.hints.tuning.effort
    }

    /// Starts on a chunk. [`price`](Self::price) must follow until it is done.
    pub fn look(&mut self, chunk: Chunk<'_>, selection: &Selection, budget: &mut Budget) {
        match (selection.scope, self.candidates.general) {
            (Some(scope), Some(general)) => {
                let general = &mut self.candidates.list[general].estimator;
                self.detector.look(chunk, scope, general, &mut self.sheet.hints, budget);
            }
            _ => self.sheet.hints = Hints::none(self.sheet.hints.tuning),
        }
    }

    /// Fills the sheet once the detector is through, and says whether it is. Every cell then has a
    /// state that is not barred.
    pub fn price(
        &mut self,
        chunk: Chunk<'_>,
        settings: &Settings,
        selection: &Selection,
        budget: &mut Budget,
    ) -> bool {
        if !self.detector.complete(&mut self.sheet.hints, budget) {
            return false;
        }
        self.sheet.begin(chunk.bytes.len());
        self.claims.fill(Claim::None);
        self.offer.parameters.fill(0);
        self.ask(chunk, selection, |role| role == Role::General, budget);
        self.price_shape(chunk, settings, selection, budget);
        if !self.claims.contains(&Claim::BeatsSpecial) {
            self.ask(
                chunk,
                selection,
                |role| !matches!(role, Role::General | Role::Unknown),
                budget,
            );
        }
        if !settings.catalog.registered.is_empty() {
            self.ask(chunk, selection, |role| role == Role::Unknown, budget);
            self.recount.judge(
                chunk,
                settings,
                (&self.candidates, selection),
                &mut self.sheet,
                budget,
            );
        }
        self.settle_claims();
        self.sheet.finish();
        true
    }

    /// Asks the estimators of the selected candidates whose role is `wanted`.
    fn ask(
        &mut self,
        chunk: Chunk<'_>,
        selection: &Selection,
        wanted: fn(Role) -> bool,
        budget: &mut Budget,
    ) {
        for (index, candidate) in self.candidates.list.iter_mut().enumerate() {
            if selection.targets[index].is_some() && wanted(candidate.terms.role) {
                let sheet = self.sheet.select(candidate.states.clone());
                candidate.estimator.price(chunk, sheet, budget);
                let quote = core::mem::take(&mut sheet.quote);
                (self.offer.parameters[index], self.claims[index]) = (quote.parameter, quote.claim);
            }
        }
    }

    fn price_shape(
        &mut self,
        chunk: Chunk<'_>,
        settings: &Settings,
        selection: &Selection,
        budget: &mut Budget,
    ) {
        let (state, len) = (self.candidates.shaped_state(), chunk.bytes.len());
        let sheet = self.sheet.select(state..state + 1);
        if let Some(target) = selection.shaped {
            budget.spend(len * NOISE_WORK);
            let (before, known) = (chunk.before::<CHUNK>(), CHUNK.min(chunk.reach()));
            let is_noise = is_noise(chunk.bytes, &before[CHUNK - known..], target.shape.layout);
            sheet.set_rate(if is_noise { NOISE_RATE } else { DECLARED_RATE });
            sheet.rival = sheet.rival.min(u64::from(DECLARED_RATE) * len as u64);
            self.offer.shaped = Some(target);
        } else if let Some((shape, costs)) = sheet.hints.guess {
            if self.offer.shaped.is_none_or(|known| known.shape != shape) {
                self.offer.shaped = shaped_target(settings, sheet.hints.tuning.effort, shape);
            }
            match self.offer.shaped {
                Some(_) => sheet.set_costs(&costs),
                None => sheet.rival = sheet.rival.min(total(&costs)),
            }
        } else {
            self.offer.shaped = None;
        }
    }

    fn settle_claims(&mut self) {
        let claims = || self.candidates.list.iter().zip(&self.claims);
        let copier = claims().find(|(_, claim)| **claim == Claim::Copies);
        let has_winner = self.claims.contains(&Claim::BeatsGeneral);
        for (candidate, &claim) in claims() {
            let sheet = self.sheet.select(candidate.states.clone());
            if has_winner && candidate.terms.role == Role::General && claim != Claim::BeatsGeneral {
                sheet.bar();
            } else if let (Claim::FollowsCopies { rate }, Some((copier, _))) = (claim, copier) {
                sheet.cap(copier.states.clone(), rate);
            }
        }
    }
}
