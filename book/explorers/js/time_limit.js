// Slide the time limit: the same runs, cut short, tell another story.

import { chart, extent, stairs } from "./chart.js";
import { slider } from "./controls.js";
import { fill, html } from "./dom.js";
import { brief, number } from "./format.js";
import { columns, legend, note, panel, prompt, verdict } from "./layout.js";
import { box, dot, path } from "./shapes.js";

const HEIGHT = 270;
const STYLES = ["blue", "red dashed", "green dash-dot", "pink dotted"]; // as in the still figure
const seconds = (limit) => `${brief(limit)}\u00a0s`;

export function explorer(data) {
  const { stops, curves } = data;
  const time = { domain: extent(stops.map((stop) => stop.limit)), log: true };
  const [solved, gain] = [curveChart(data, time), speedUpChart(stops, time)];
  const [message, table] = [verdict(), html("div", { class: "results", tabindex: 0 })];

  const limit = slider("Time limit", stops.length, (at) => {
    const stop = stops[at];
    [solved, gain].forEach((view) => view.draw(stop));
    table.innerHTML = stop.table; // written, and escaped, by otslib
    message.say("plain", ...reading(stop, data));
    return seconds(stop.limit);
  });

  limit.move(stops.length - 1);
  const methods = Object.fromEntries(curves.map(({ method }, i) => [method, `curve ${STYLES[i]}`]));
  const ratios = { "ratio of mean times, with its 95% interval": "curve blue" };
  return [
    prompt("Slide the time limit down. The runs stay the same, but the speed-up does not."),
    limit.element,
    columns(
      panel("The performance curve", solved.element, legend(methods)),
      panel(`${data.proposed} against ${data.baseline}`, gain.element, legend(ratios)),
    ),
    message.element,
    table,
    note(
      "#U counts the unsolved runs. Nobody knows the gap of a run that is cut short, so no gap is ",
      `shown. A method has a speed-up only if it had the same limit as ${data.baseline}.`,
    ),
  ];
}

const solvedBy = (times, limit) => times.filter((time) => time <= limit);

function reading({ limit, speedUp }, { curves, instances, proposed, baseline }) {
  const count = (name) =>
    solvedBy(curves.find(({ method }) => method === name).times, limit).length;
  return [
    `With ${seconds(limit)}, the ratio of mean times is ${number(speedUp.value, 1)}.`,
    `Of ${instances} instances, ${proposed} solves ${count(proposed)} and ${baseline} ` +
      `solves ${count(baseline)}. An unsolved run counts as ${seconds(limit)}.`,
  ];
}

function curveChart({ curves, instances }, time) {
  const up = { domain: [0, instances], title: "Instances solved" };
  const plot = chart("Instances solved against time", HEIGHT, { ...time, title: "Time (s)" }, up);
  const [start, longest] = time.domain;

  // A method that ran with a shorter limit than the others has a shorter curve.
  function upTo(chosen, { times, limit: own }) {
    const limit = Math.min(chosen, own);
    const corners = solvedBy(times, limit).map((t, i) => plot.at(Math.max(t, start), i + 1));
    return stairs([plot.at(start, 0), ...corners, plot.at(limit, corners.length)]);
  }

  function draw({ limit }) {
    const lines = curves.map((curve, i) => {
      const corners = upTo(limit, curve);
      return [path(corners, `curve ${STYLES[i]}`), dot(corners.at(-1), 4, STYLES[i])];
    });
    const lost = box([plot.x(limit), plot.top], [plot.right, plot.bottom], "band");
    fill(plot.live, lost, plot.upright(limit, "cursor"), lines);
  }
  fill(
    plot.fixed,
    curves.map((curve, i) => path(upTo(longest, curve), `curve ${STYLES[i]} ahead`)),
  );
  return { element: plot.element, draw };
}

function speedUpChart(stops, time) {
  const values = stops.flatMap((stop) => Object.values(stop.speedUp));
  const domain = extent([1, ...values.filter(Number.isFinite)], 0.1);
  const up = { domain, title: "Times as fast", format: (ratio) => number(ratio, 1) };
  const plot = chart(
    "The speed-up against the limit",
    HEIGHT,
    { ...time, title: "Time limit (s)" },
    up,
  );
  const curve = (pick) => stops.map((stop) => plot.at(stop.limit, pick(stop)));
  const band = [...curve((s) => s.speedUp.low), ...curve((s) => s.speedUp.high).reverse()];
  fill(
    plot.fixed,
    band.flat().every(Number.isFinite) && path(band, "interval"),
    path(
      curve((stop) => stop.speedUp.value),
      "curve blue",
    ),
  );

  function draw({ limit, speedUp }) {
    const mark = dot(plot.at(limit, speedUp.value), 4.5, "blue");
    fill(plot.live, plot.upright(limit, "cursor"), mark);
  }
  return { element: plot.element, draw };
}
