// Why two terms differ, as a game: in each round one side moves, and the other fails to follow.

import { counted, html, prose } from "./dom.js";
import { termView } from "./notation.js";

const MOST_SILENT_STEPS = 12;

/** @param {Difference} difference */
export function differenceView({ left, right, about_step, instance, only_root_condition, lossy, summand, rounds }) {
  const values = instance.map(([variable, value], index) => [index > 0 && ", ", termView(`${variable} = ${value}`)]);
  const root =
    "Only the root condition fails: `=` also compares the very first steps. With `~`, the sides are related.";
  const loss =
    "Under `lossy`, a step needs only its up links. A side may answer a receive by missing it, except as the first step of `=`.";
  const verdict =
    summand && `The ${summand.side} side ${summand.missing ? "lacks a summand" : "has a summand too many"}: `;
  const sides = [
    html("div", "", html("h3", "", "Left side"), termView(left)),
    html("div", "", html("h3", "", "Right side"), termView(right)),
  ];
  return [
    html("h2", "", "Why the sides differ"),
    values.length > 0 && html("p", "", "Take ", ...values, "."),
    about_step && html("p", "", "These are the sides of the first false step of the chain."),
    lossy && html("p", "", prose(loss)),
    only_root_condition && html("p", "", prose(root)),
    summand && html("p", "", verdict, termView(summand.term)),
    html("div", "sides", sides),
    ...roundViews(rounds, 0),
  ];
}

/**
 * @param {Round[]} rounds
 * @param {number} earlier How many rounds came before.
 * @returns {HTMLElement[]}
 */
function roundViews(rounds, earlier) {
  let number = earlier;
  return rounds.map((round) => {
    number += round.skipped_before + 1;
    const gap = round.skipped_before > 0 && html("p", "gap", `${counted(round.skipped_before, "round")} left out`);
    const cells = [html("div", `mover ${round.mover}`, moveOf(round)), replyOf(round)];
    const branches = round.ways > 1 ? branchesOf(round, number) : [];
    return html("section", "round", gap, html("h3", "", `Round ${number}`), html("div", "sides", cells), branches);
  });
}

/**
 * @param {import("./dom.js").Child[]} words
 * @param {string} state
 */
function leadingTo(words, state) {
  return html("div", "", html("p", "", words), termView(state));
}

/** @param {Round} round */
function moveOf({ mover, silent_steps: silent, step }) {
  const skipped = Math.max(0, silent.length - MOST_SILENT_STEPS);
  const steps = [...silent.slice(skipped), ...(step ? [step] : [])].map(({ links, action, state }) => {
    const condition = links ? [" under ", termView(links)] : [];
    return leadingTo([`The ${mover} side does `, html("b", "", termView(action)), ...condition, " and becomes"], state);
  });
  return [skipped > 0 && html("p", "", `The ${mover} side does ${counted(skipped, "τ step")}.`), ...steps];
}

/** @param {Round} round */
function replyOf(round) {
  const { follower, ways, step } = round;
  const side = `follower ${follower}`;
  if (ways === 1 && round.answers.length === 1) {
    return html("div", side, answerOf(`The ${follower} side can only`, round, round.answers[0]));
  }
  if (ways > 0)
    return html("div", side, html("p", "", `The ${follower} side has ${ways} ways to follow, and each fails.`));
  const when = `${step?.links ? " under these links" : ""}${round.first_step_only ? " as its first step" : ", even after τ steps"}`;
  const words = [
    html("b", "", `The ${follower} side cannot do `, step ? termView(step.action) : "that"),
    `${when}. It is`,
  ];
  return html("div", `${side} stuck`, leadingTo(words, round.follower_state));
}

/**
 * @param {Round} round
 * @param {number} number
 */
function branchesOf(round, number) {
  const branches = round.answers.map((answer, index) => {
    const reply = html("div", `follower ${round.follower}`, answerOf(`The ${round.follower} side can`, round, answer));
    const summary = html("summary", "", `Way ${index + 1} of ${round.ways}`);
    return html(
      "details",
      { class: "branch", open: "open" },
      summary,
      html("div", "sides", reply),
      roundViews(answer.rounds, number),
    );
  });
  const omitted = round.ways - round.answers.length;
  return [...branches, omitted > 0 && html("p", "quiet", `It fails likewise in ${counted(omitted, "more way")}.`)];
}

/**
 * @param {string} subject
 * @param {Round} round
 * @param {Answer} answer
 */
function answerOf(subject, round, { via, state, differs_before_step: differsBefore }) {
  const target = differsBefore ? null : state;
  const [verb, first] = via
    ? ["go by τ steps to", via]
    : target
      ? ["follow to", target]
      : ["stay as it is,", round.follower_state];
  return [
    leadingTo([`${subject} ${verb}`], first),
    via && target && leadingTo(["and from there follow to"], target),
    differsBefore &&
      round.step &&
      html("p", "", `But that already differs from the ${round.mover} side before its last step.`),
  ];
}
