// page.py joins the modules that this one reaches into one script, so their names must not repeat.

import { setUpAddress } from "./address.js";
import { setUpChart } from "./chart.js";
import { setUpDownloads } from "./downloads.js";
import { setUpHeading } from "./heading.js";
import { setUpLimits } from "./limits.js";
import { setUpShortlist } from "./shortlist.js";
import { setUpSolution } from "./solution.js";

setUpHeading();
setUpLimits();
setUpShortlist();
setUpSolution();
setUpDownloads();
setUpChart();
setUpAddress(); // This gives the page its first state.
