// Users, passwords and locks.
import assert from "node:assert/strict";
import { answer, dismissNotices, press, save, settled, told, visit } from "./support/console.ts";
import { judgedSteps } from "./support/judged.ts";

function prepare({ p4, submit }) {
  p4("typemap -i", "TypeMap:\n\tbinary+l //....psd\n");
  submit(Object.fromEntries(["a.c", "b.c", "c.c", "d.c", "icon@2x.psd", "old.psd"].map((name) => [name, name])));
  p4("protect -i", "Protections:\n\twrite user * * //...\n\tsuper user admin * //...\n");
}

function workspace({ p4, root }, user, client, more = "") {
  const view = `View:\n\t//depot/... //${client}/...\n`;
  p4(`-u ${user} client -i`, `Client: ${client}\nOwner: ${user}\nRoot: ${root.path}\n${more}${view}`);
  const as = (who) => (line, input) => p4(`-u ${who} -c ${client} -H desk ${line}`, input);
  as(user)("sync -k");
  return as;
}

async function setPassword(page, fields) {
  await dismissNotices(page);
  await press(page, "Set password…");
  for (const [label, text] of Object.entries(fields)) await page.getByLabel(label, { exact: true }).fill(text);
  await answer(page, "Set password");
}

judgedSteps("daily work", prepare, {
  async "adds a user, and sets a password at the second try"(page, { p4, link }) {
    await visit(page, "#/users");
    await page.getByLabel("New user").fill("tester");
    await page.keyboard.press("Enter");
    await page.getByText("Saving creates it").waitFor();
    assert.equal(await save(page), "User tester created. It has no password yet.");
    assert.match(p4("users"), /^tester </m);

    await setPassword(page, { "New password": "Secret-123", "New password again": "Secret-124" });
    assert.match(await page.getByRole("alert").innerText(), /differ/);
    await page.getByLabel("New password again").fill("Secret-123");
    const caught = link.catch("user-passwd");
    await answer(page, "Set password");
    (await caught).drop();
    await told(page, "The password was not set. The connection was lost");
    await settled(page);
    await setPassword(page, { "New password": "Secret-123", "New password again": "Secret-123" });
    await told(page, "The password is set.");
    assert.match(p4("-u tester login", "Secret-123\n"), /logged in/);
  },

  async "releases a lock, an exclusive file and a moved one"(page, tools) {
    const { p4 } = tools, art = workspace(tools, "art", "art-ws", "Host: desk\nOptions: locked\n")("art");
    art("edit -k a.c icon%402x.psd old.psd");
    art("move -k old.psd new.psd");
    art("lock a.c");
    p4("passwd art", "Secret-123\nSecret-123\n");
    await visit(page, "#/opened?only=locked");
    async function release(name, action) {
      await dismissNotices(page);
      await press(page.getByRole("row").filter({ hasText: name }), "Release…");
      const question = await answer(page, action);
      if (action !== "Cancel") await told(page, "art no longer has it");
      await settled(page);
      return question;
    }
    await release("a.c", "Cancel");
    assert.match(p4("opened -a //depot/a.c"), /\*locked\*/);
    assert.match(await release("a.c", "Release lock"), /stays open for edit/);
    assert.match(await release("icon@2x.psd", "Revert and release"), /reverted on the server/);
    assert.match(await release("old.psd", "Revert and release"), /other half is reverted too: \/\/depot\/new.psd/);
    assert.equal(p4("opened -a"), "//depot/a.c#1 - edit default change (text) by art@art-ws\n");
    assert.match(await page.locator("main").innerText(), /No locked files/);
  },

  async "removes a user with what they leave behind, and nothing of another's"(page, tools) {
    const { p4 } = tools, dev = workspace(tools, "dev", "dev-ws", "Host: desk\nOptions: locked\n")("dev");
    const shared = workspace(tools, "dev", "shared");
    p4("job -i", "Job: bug\nStatus: open\nUser: admin\nDescription: A bug\n");
    dev("edit -k b.c c.c");
    dev("shelve -i", "Change: new\nDescription: Half done\nJobs:\n\tbug\nFiles:\n\t//depot/b.c\n");
    shared("dev")("edit -k d.c");
    shared("dev")("change -i", "Change: new\nDescription: Elsewhere\nFiles:\n\t//depot/d.c\n");
    shared("admin")("edit -k c.c");
    p4("group -i", "Group: team\nOwners:\n\tdev\nUsers:\n\tdev\n\tart\n");
    p4("group -i", "Group: solo\nUsers:\n\tdev\n");
    p4("group -i", "Group: parent\nSubgroups:\n\tdev\n");
    await dismissNotices(page);
    await visit(page, "#/users/dev");

    await press(page, "Remove user…");
    await page.getByRole("dialog").waitFor();
    dev("edit -k a.c");
    await answer(page, "Remove user");
    await told(page, "nothing was touched");
    assert.match(p4("changes -s shelved"), /Half done/);

    await dismissNotices(page);
    await press(page, "Remove user…");
    const listed = (await answer(page, "Remove user")).replace(/\s+/g, " ");
    for (
      const part of [
        "deleted for good 1 //depot/b.c in 2 Open files, reverted 4",
        "3: Elsewhere 2: Half done Workspaces, deleted 1 dev-ws",
        "others have work in them 1 shared Groups that lose this member 1 team",
        "last member 1 solo",
      ]
    ) assert.ok(listed.includes(part), listed);
    await told(page, "The user is removed");
    await page.getByRole("heading", { name: "Users" }).waitFor();
    assert.doesNotMatch(p4("users") + p4("opened -a") + p4("group -o team"), /\bdev\b/);
    assert.deepEqual([p4("changes -s pending"), p4("groups")], ["", "parent\nteam\n"]);
    assert.deepEqual(p4("clients").match(/(?<=^Client )\S+/gm), ["art-ws", "shared", "ws"]);
    assert.match(p4("opened -C shared"), /c.c#1 .* by admin/);
  },

  async "takes nothing from a user whom an admin cannot remove"(page, { p4 }) {
    p4("protect -i", "Protections:\n\tadmin user * * //...\n\tsuper user boss * //...\n");
    await dismissNotices(page);
    await visit(page, "#/users/art");
    await press(page, "Remove user…");
    await told(page, "Only a super user can remove a user.");
    assert.match(p4("opened -a"), /by art@art-ws/);
  },

  async "sets one's own password, and then wants the old one"(page, { p4 }) {
    await visit(page, "#/users/admin");
    assert.equal(await page.getByRole("button", { name: "Remove user…" }).count(), 0);
    await setPassword(page, { "New password": "Secret-123", "New password again": "Secret-123" });
    await told(page, "The password is set.");
    await dismissNotices(page);
    await press(page, "Set password…");
    await page.getByRole("dialog", { name: "Log in" }).getByLabel("Password").fill("Secret-123");
    await press(page, "Log in");
    await page.getByLabel("Current password").waitFor();
    await answer(page, "Cancel");
    await settled(page);
    const fresh = { "New password": "Secret-456", "New password again": "Secret-456" };
    await setPassword(page, { "Current password": "wrong", ...fresh });
    await told(page, "The password was not set. Password invalid.");
    await setPassword(page, { "Current password": "Secret-123", ...fresh });
    await told(page, "The password is set.");
    assert.match(p4("login", "Secret-456\n"), /logged in/);
  },
});
