import chart from "./chart.js";
import forms from "./forms.js";
import parts from "./parts.js";

/** What the page and the card share. */
export const PART_STYLES = parts + forms + chart;
