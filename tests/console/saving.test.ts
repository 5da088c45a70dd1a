// What the console says about a save is true.
import assert from "node:assert/strict";
import { answer, dismissNotices, go, press, save, settled, texts, told, visit } from "./support/console.ts";
import { judgedSteps } from "./support/judged.ts";

const field = (page, name) => page.locator(`[name=${name}]`);
const noteOf = (page, name) => page.locator(`#note-${name}`).innerText();
const valueOf = (p4, form, name) => p4(`-ztag ${form}`).match(new RegExp(`^\\.{3} ${name} (.*)`, "m"))?.[1];
const nameOfDev = (p4) => valueOf(p4, "user -o dev", "FullName");
const setDev = (p4, name, email) => p4("user -i -f", `User: dev\nFullName: ${name}\nEmail: ${email}\n`);
const setGroup = (p4, ...users) => p4("group -i", `Group: team\nUsers:\n\t${users.join("\n\t")}\n`);

/** Saves a new name for dev, and gives the message that carries it, which the server has not seen yet. */
async function saveHeld(page, link, name) {
  await visit(page, "#/users/dev");
  await field(page, "FullName").fill(name);
  const caught = link.catch(name);
  await press(page, "Save");
  return await caught;
}

judgedSteps("saving a form", ({ p4 }) => setDev(p4, "Dev", "dev@example.com"), {
  async "keeps someone else's change of another field, and asks about the same one"(page, { p4 }) {
    await visit(page, "#/users/dev");
    await field(page, "FullName").fill("Mine");
    assert.equal(await noteOf(page, "FullName"), "Not saved. The server holds Dev");
    setDev(p4, "Dev", "theirs@example.com");
    assert.equal(await save(page), "User dev saved.");
    assert.deepEqual([nameOfDev(p4), valueOf(p4, "user -o dev", "Email")], ["Mine", "theirs@example.com"]);
    assert.equal(await field(page, "Email").inputValue(), "theirs@example.com");

    await field(page, "FullName").fill("Mine again");
    setDev(p4, "Theirs", "theirs@example.com");
    for (const _ of [1, 2]) assert.match(await save(page), /^Not saved. Someone else has also changed FullName/);
    assert.match(await noteOf(page, "FullName"), /changed to Theirs/);
    assert.equal(nameOfDev(p4), "Theirs");
    await press(page, "Keep mine");
    assert.equal(await save(page), "User dev saved.");
    assert.equal(nameOfDev(p4), "Mine again");
    assert.match(await save(page), /^Nothing to save/);
  },

  async "merges a group's members, and shows what the server made of a value"(page, { p4 }) {
    setGroup(p4, "dev");
    await visit(page, "#/groups/team");
    await field(page, "Users").fill("zed\ndev");
    await field(page, "Timeout").fill("12h");
    setGroup(p4, "dev", "art");
    assert.equal(await save(page), "Group team saved. The server holds another value than you typed for Timeout.");
    assert.match(p4("group -o team"), /Timeout:\t12\n[^]*Users:\n\tart\n\tdev\n\tzed\n/);
    assert.equal(await field(page, "Timeout").inputValue(), "12");
    assert.equal(await noteOf(page, "Timeout"), "The server holds this in place of 12h");
  },

  async "asks before it deletes a group, also if another took the other members"(page, { p4 }) {
    await field(page, "Users").fill("art\nzed");
    setGroup(p4, "dev");
    await press(page, "Save");
    assert.match(await answer(page, "Cancel"), /Delete the group team\?/);
    await settled(page);
    assert.equal(p4("groups"), "team\n");
    await press(page, "Save");
    await answer(page, "Delete group");
    await told(page, "Group team deleted.");
    assert.equal(p4("groups"), "");
    await settled(page);
    assert.match(await save(page), /^Not saved. A group needs a user/);
  },

  async "marks the line that the server refuses, and does not bring back what was deleted"(page, { p4 }) {
    await visit(page, "#/workspaces/ws");
    await field(page, "Description").fill("One\n\nThree");
    await field(page, "View").fill("//depot/a/... //ws/a/...\n\n//depot/b/...\n//depot/c/... //ws/c/...");
    assert.equal(await save(page), "Not saved. View: Wrong number of words for field 'View'.");
    assert.match(await noteOf(page, "View"), /^Line 3, \/\/depot\/b\/...: Wrong number/);
    await field(page, "View").fill("//depot/a/... //ws/a/...\n//depot/b#1 //ws/b");
    assert.equal(await save(page), 'Not saved. View: The server would drop everything from "#" on.');
    assert.match(await noteOf(page, "View"), /^Line 2/);

    await field(page, "View").fill("//depot/a/... //ws/a/...");
    p4("client -d ws");
    assert.match(await save(page), /^Not saved. Someone else has deleted it/);
    assert.equal(p4("clients"), "");
    assert.equal(await save(page), "Workspace ws created.");
    assert.match(p4("client -o ws"), /allwrite[^]*View:\n\t\/\/depot\/a\/... \/\/ws\/a\/...\n\n/);
  },

  async "marks what was typed during a slow save"(page, { p4, link }) {
    const message = await saveHeld(page, link, "Slow");
    await told(page, "No answer yet");
    await field(page, "FullName").fill("Slow and more");
    message.deliver();
    await told(page, "User dev saved. What you typed since in FullName is not saved.");
    assert.equal(await noteOf(page, "FullName"), "Not saved. The server holds Slow");
    assert.equal(nameOfDev(p4), "Slow");
  },

  async "finds out that it took effect, after silence and after a drop"(page, { p4, link }) {
    (await saveHeld(page, link, "Silent")).deliver(() => {});
    await told(page, "User dev saved.");
    assert.equal(nameOfDev(p4), "Silent");

    const message = await saveHeld(page, link, "Dropped");
    link.setDown(true);
    message.deliver(message.drop);
    await told(page, "Finding out whether it took effect");
    link.setDown(false);
    await told(page, "User dev saved.");
    assert.deepEqual([nameOfDev(p4), await texts(page, ".unsaved")], ["Dropped", []]);
  },

  async "finds out that it did not, and says so if it does later"(page, { p4, link }) {
    const message = await saveHeld(page, link, "Late");
    await told(page, "Not saved. The connection was lost");
    assert.deepEqual([nameOfDev(p4), await noteOf(page, "FullName")], [
      "Dropped",
      "Not saved. The server holds Dropped",
    ]);
    message.deliver();
    await told(page, "User dev saved.");
    assert.equal(nameOfDev(p4), "Late");
  },

  async "does not take someone else's save for its own"(page, { p4, link }) {
    const message = await saveHeld(page, link, "Never");
    setDev(p4, "Another", "dev@example.com");
    message.drop();
    await told(page, "The server did not confirm the save");
    assert.equal(await field(page, "FullName").inputValue(), "Never");
    await press(page, "Take theirs");
    assert.equal(await field(page, "FullName").inputValue(), "Another");
  },

  async "tells the outcome on another page, and keeps the text"(page, { p4, link }) {
    const lost = await saveHeld(page, link, "Left");
    await go(page, "#/users");
    await page.getByRole("cell", { name: "Another" }).waitFor();
    lost.drop();
    await told(page, /User dev\s*Not saved/);
    await page.locator(".notice a").click();
    assert.equal(await field(page, "FullName").inputValue(), "Left");
    await dismissNotices(page);

    const slow = await saveHeld(page, link, "Left again");
    await visit(page, "#/overview");
    slow.deliver();
    await told(page, "User dev saved.");
    assert.equal(nameOfDev(p4), "Left again");
  },
});
