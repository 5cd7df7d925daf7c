//! What the cases show about a cause together, which no one file can show.

use codecs::check::Finding;

use super::CaseResult;
use crate::check::cases;

const CUT_SHORT: &str = "cut-short";
/// The end symbol's code can be the same as the padding, so a right file does not rule this out.
const NO_END_SYMBOL: &str = "no-end-symbol";
/// The mistakes that affect every text.
const ON_EVERY_TEXT: [&str; 5] =
    ["bits-inverted", "bit-order", "no-rewind", "last-code-missing", NO_END_SYMBOL];
/// A text of this size is too short to overflow any buffer.
const SHORT_TEXT: usize = 256;

/// The causes that fit some outputs only by chance. On a short text, different mistakes often give
/// the same file.
pub fn ruled_out(results: &[CaseResult]) -> Vec<&'static str> {
    let mut causes = Vec::from_iter(results.iter().flat_map(|result| result.attempt.causes()));
    causes.sort_unstable();
    causes.dedup();
    let (disproved, possible): (Vec<_>, Vec<_>) =
        causes.into_iter().partition(|cause| results.iter().any(|it| disproves(it, cause)));
    let cases_with = |cause| {
        Vec::from_iter(
            (0..results.len()).filter(|&at| results[at].attempt.causes().contains(&cause)),
        )
    };
    let explains_more = |one, other| {
        let (ones, others) = (cases_with(one), cases_with(other));
        ones.len() > others.len() && others.iter().all(|at| ones.contains(at))
    };
    let is_needless = |&cause: &_| possible.iter().any(|&other| explains_more(other, cause));
    possible.iter().copied().filter(is_needless).chain(disproved).collect()
}

/// Whether a program with this mistake would have written something else.
fn disproves(CaseResult { case, attempt, .. }: &CaseResult, cause: &str) -> bool {
    let causes = attempt.causes();
    if !ON_EVERY_TEXT.contains(&cause) || attempt.judged.is_none() || causes.contains(&cause) {
        false
    } else if [cases::SIMPLE, cases::TIES].contains(&case.name) {
        !(attempt.is_right() && cause == NO_END_SYMBOL)
    } else {
        causes == [CUT_SHORT] && (2..SHORT_TEXT).contains(&case.original.len())
    }
}

/// For a file alone, the advice blames a crash or a hang. Here it is known that there was neither.
pub fn reword_for_normal_exit(finding: &mut Finding) {
    for cause in finding.causes.iter_mut().filter(|cause| cause.name == CUT_SHORT) {
        cause.advice = "All that is there is right, but the program ended without writing the rest. \
            See that it reads to the end, writes any bits that are left over, and closes its output."
            .into();
    }
}

/// The table is to blame if the program is right on a text that stops just short of filling it, and on
/// a longer text that does not fill it, but fails soon after it is full.
pub fn mark_table_overflow(results: &mut [CaseResult]) {
    let is_right = |name| results.iter().any(|it| it.case.name == name && it.attempt.is_right());
    if !is_right(cases::ALMOST_FULL)
        || !is_right(cases::LONG)
        || is_right(cases::JUST_FULL) && is_right(cases::JUST_PAST)
    {
        return;
    }
    let fills_table = [cases::JUST_FULL, cases::JUST_PAST, cases::FAR_PAST];
    for result in results.iter_mut().filter(|result| fills_table.contains(&result.case.name)) {
        let is_unexplained = matches!(result.attempt.causes()[..], [] | [CUT_SHORT]);
        result.is_table_overflow = is_unexplained && !result.attempt.is_right();
    }
}
