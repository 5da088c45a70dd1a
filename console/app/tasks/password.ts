// Sets a user's password. Only a super user may set another's.
import type { P4 } from "../../../mod.ts";
import { h } from "../parts/dom.ts";
import { type Task, taskButton } from "./task.ts";

async function setPassword(p4: P4, name: string): Promise<Task> {
  const before = await p4.fetchUser(name), isOwn = name === p4.user, needsOld = isOwn && Boolean(before.Password);
  const [old, fresh, again] = (["current-password", "new-password", "new-password"] as const)
    .map((autocomplete) => h("input", { type: "password", required: true, autocomplete }));
  const effect = isOwn ? "You will have to log in again, here and in p4." : `It ends every login that ${name} has now.`;
  return {
    question: {
      title: `Set the password of ${name}`,
      content: [
        h("p", {}, effect),
        needsOld && h("label", {}, "Current password", old),
        h("label", {}, "New password", fresh),
        h("label", {}, "New password again", again),
      ],
      action: "Set password",
      validate() {
        if (fresh.value !== again.value) throw new Error("The two new passwords differ.");
      },
    },
    write: {
      doing: "Setting the password…",
      async send(p4) {
        const input = [...needsOld ? [old.value] : [], fresh.value, fresh.value];
        await p4.with({ input }).run("passwd", isOwn ? [] : name);
        return true;
      },
      // Trying the password would count as a failed login, and could lock the account.
      async check(p4) {
        const { Password, passwordChange } = await p4.fetchUser(name);
        if (Password !== before.Password || passwordChange !== before.passwordChange) return true;
        if (Password && !passwordChange) throw new Error("This server does not say when a password was changed.");
      },
      done: () => ({ tone: "good", text: "The password is set." }),
      failed: (reason) => ({ tone: "bad", text: `The password was not set. ${reason}` }),
    },
  };
}

export function passwordButton(name: string): HTMLElement {
  return taskButton("Set password…", `User ${name}`, (p4) => setPassword(p4, name));
}
