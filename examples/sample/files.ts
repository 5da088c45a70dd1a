// The sample depot's history: a small game.

export interface SampleChange {
  user: string;
  hoursAgo: number;
  description: string;
  add?: Record<string, string | Uint8Array>;
  /** For each file, a text and what replaces it. */
  edit?: Record<string, [string, string][]>;
  delete?: string[];
  branch?: [from: string, to: string];
}

const README = `# Lander

Bring the lander down on the pad before the fuel runs out.

Arrow keys steer, and the space bar fires the engine.
`;

const PHYSICS = `import type { Lander } from "./lander.ts";

const GRAVITY = 1.62;
const THRUST = 4.5;

export function step(lander: Lander, seconds: number): void {
  const push = lander.burning ? THRUST : 0;
  lander.speed += (GRAVITY - push) * seconds;
  lander.height -= lander.speed * seconds;
}

export function hasLanded(lander: Lander): boolean {
  return lander.height <= 0;
}
`;

const LANDER = `export interface Lander {
  height: number;
  speed: number;
  burning: boolean;
}
`;

const PAGE = `<!doctype html>
<title>Lander</title>
<canvas width="640" height="480"></canvas>
<script type="module" src="main.js"></script>
`;

export const HISTORY: SampleChange[] = [
  {
    user: "admin",
    hoursAgo: 530,
    description: "Start the project",
    add: { "main/README.md": README, "main/TODO.txt": "Fuel\nSound\n" },
  },
  {
    user: "dev",
    hoursAgo: 455,
    description: "Add the lander and its physics",
    add: { "main/src/physics.ts": PHYSICS, "main/src/lander.ts": LANDER, "main/index.html": PAGE },
  },
  {
    user: "art",
    hoursAgo: 340,
    description: "Add the terrain's height map",
    add: { "main/assets/terrain.bin": Uint8Array.from({ length: 2048 }, (_, at) => at * 7 % 256) },
  },
  {
    user: "build",
    hoursAgo: 220,
    description: "Add a build script",
    add: { "main/build.sh": "#!/bin/sh\nset -eu\nesbuild src/physics.ts --bundle --outfile=main.js\n" },
  },
  {
    user: "dev",
    hoursAgo: 147,
    description: "Stop the lander at the ground\n\nA long frame could carry it below the surface.",
    edit: {
      "main/src/physics.ts": [[
        "height -= lander.speed * seconds",
        "height = Math.max(0, lander.height - lander.speed * seconds)",
      ]],
    },
  },
  { user: "build", hoursAgo: 75, description: "Branch release 1.0", branch: ["main", "release/1.0"] },
  {
    user: "dev",
    hoursAgo: 27,
    description: "Burn fuel while the engine fires\n\nAn empty tank now cuts the thrust, so hovering has a price.",
    edit: {
      "main/src/lander.ts": [["  burning", "  fuel: number;\n  burning"]],
      "main/src/physics.ts": [
        ["4.5;\n", "4.5;\nconst FUEL_PER_SECOND = 8;\n"],
        [
          "  const push = lander.burning ? THRUST : 0;\n",
          "  const firing = lander.burning && lander.fuel > 0;\n" +
          "  if (firing) lander.fuel -= FUEL_PER_SECOND * seconds;\n" +
          "  const push = firing ? THRUST : 0;\n",
        ],
      ],
    },
  },
  {
    user: "admin",
    hoursAgo: 3,
    description: "Move the to-do list into the README",
    edit: { "main/README.md": [["engine.\n", "engine.\n\nStill to do: sound.\n"]] },
    delete: ["main/TODO.txt"],
  },
];
