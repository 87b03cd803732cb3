// The home's own history, replayed with other strategies, sizes and tariffs.

import { drawTool } from "../analysis/tools.js";
import { box } from "../widgets.js";

export const whatIf = {
  symbol: "flask-outline",
  wants: { whatIf: true },
  draw: (home) =>
    (home.plan.has_battery ? ["strategies", "size", "tariff"] : ["size", "tariff"]).map((kind) =>
      box(home.text(`${kind}.title`), drawTool(home, kind)),
    ),
};
