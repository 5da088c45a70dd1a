// The plain model: each user's calls run one after another, and each ends as it would alone.
import assert from "node:assert/strict";
import { CONNECT_TIMEOUT, USERS } from "./draw.ts";

const TAGS = { "drop before": "ConnectionError", "drop after": "ConnectionError", "silence": "TimeoutError" };

/** Throws at the first difference. Gives the kinds of outcome that were met. */
export function judge(world, { calls, callbacks, links }) {
  assert.equal(links.closed, links.opened, "A connection stayed open.");
  return USERS.flatMap((user) => {
    const own = calls.filter((call) => call.user === user);
    const outlasted = (call) =>
      callbacks.some((callback) =>
        callback.user === user && callback.from + CONNECT_TIMEOUT <= Math.min(callback.to ?? Infinity, call.settled) &&
        (callback.to ?? Infinity) >= call.made
      );
    checkValues(own, outlasted);
    return own.map((call) => checkOutcome(world, call, own, outlasted(call)));
  });
}

function checkValues(calls, outlasted) {
  const mayPass = (call) =>
    call.during.some((name) => name !== "login") || ((!call.writes || call.during.length > 0) && outlasted(call)) ||
    // It is one of the calls that a login is made of.
    (call.kind === "logout" && call.during.length > 0);
  const effective = calls.filter((call) => call.writes ? call.effects.length > 0 : !call.error);
  const at = ({ effects }) => effects.at(-1).number;
  // Only a call that may pass is put where the server saw it.
  const sequence = [];
  for (const call of effective) {
    const place = mayPass(call) ? sequence.findIndex((other) => at(other) > at(call)) : -1;
    sequence.splice(place < 0 ? sequence.length : place, 0, call);
  }
  let value = "", last = -1;
  for (const call of sequence) {
    if (call.writes) {
      assert.equal(call.effects.length, 1, `Write ${call.id} ran twice.`);
      assert.ok(at(call) > last, `Write ${call.id} overtook another.`);
      last = at(call);
    }
    if (call.writes && call.kind !== "logout") value = call.id;
    if (!call.error) assert.equal(call.value, value, `Call ${call.id} saw the wrong value.`);
  }
}

function checkOutcome(world, call, others, outlasted) {
  const { id, error, fault, effects } = call, blame = `Call ${id}: ${error?.stack}`;
  if (!error) {
    assert.ok(!fault, `Call ${id} hid its fault.`);
    assert.equal(call.notices, Number(call.notice), `Call ${id} did not get its notice once.`);
    return "value";
  }
  if (error._tag === "AbortError") {
    assert.equal(call.settled, call.kind === "stream" ? call.settled : call.aborted, blame);
    const wasAnswered = call.kind === "read" && !fault && effects.some(({ time }) => time < call.aborted);
    assert.ok(!wasAnswered, `The answer to read ${id} was held back until its abort.`);
    return "abort";
  }
  if (error.needsLogin) {
    const loggedOut = others.some((other) => other.kind === "logout" && other.effects.length > 0);
    const passedByLogout = others.some((other) => other.kind === "logout" && other.during.length > 0);
    assert.ok(!world.loggedIn || loggedOut, blame);
    assert.ok(call.kind === "logout" || world.login.fails || passedByLogout, blame);
    return "refusal";
  }
  if (/was not sent/.test(error.message)) {
    assert.ok(outlasted && call.writes && effects.length === 0, blame);
    return "deadline";
  }
  // A drop takes the answers that the server held back with it, and fails the first read that lacks its own.
  const sharesDrop = world.pipeline && call.kind === "read" && error._tag === "ConnectionError" &&
    others.some((other) => other.kind === "read" && TAGS[other.fault] === error._tag);
  assert.ok(error._tag === TAGS[fault] || sharesDrop, blame);
  return error._tag;
}
