// The day slider, which lays one day's goods, shortages and messages over the network.
"use strict";

const MILLISECONDS_A_DAY = 350;

function dayName(replay, day) {
  if (!replay.start) return `Day ${day}`;
  const date = new Date(Date.parse(replay.start) + (day - 1) * 86400000);
  const parts = { weekday: "short", day: "numeric", month: "short", year: "numeric", timeZone: "UTC" };
  return `${date.toLocaleDateString("en-GB", parts)} (day ${day})`;
}

class Replay {
  constructor(element, redraw) {
    this.bar = element.querySelector(".replay");
    [this.button, this.slider, this.readout] = this.bar.children;
    this.redraw = this.slider.oninput = redraw;
    this.button.onclick = () => (this.timer ? this.pause() : this.play());
  }

  play() {
    if (this.slider.value === this.slider.max) this.slider.value = 0;
    this.button.textContent = "Pause";
    this.timer = setInterval(() => {
      this.slider.stepUp();
      this.redraw();
      if (this.slider.value === this.slider.max) this.pause();
    }, MILLISECONDS_A_DAY);
  }

  pause() {
    this.timer = clearInterval(this.timer);
    this.button.textContent = "Play";
  }

  overlay(replay, traces) {
    this.bar.hidden = !replay;
    if (!replay) return this.pause();
    this.slider.max = replay.stock.length;
    const day = Number(this.slider.value);
    if (!day) {
      this.readout.textContent = `Move the slider to replay days 1 to ${this.slider.max} of the first replication.`;
      return;
    }
    const [stock, backlog, goods] = [replay.stock, replay.backlog, replay.goods].map((days) => days[day - 1]);
    const said = replay.messages[day - 1]?.slice(0, -1);
    const direct = replay.messages[day - 1]?.at(-1) ?? [];
    const kinds = (link) => replay.kinds.map((kind, k) => said[link][k] && `${said[link][k]} × ${kind}`).filter(Boolean);
    const sum = (values) => values.reduce((a, b) => a + b, 0);
    const marks = (name, [x, y], values, marker, label) => {
      const at = [...values.keys()].filter((place) => values[place] > 0);
      const pick = (each) => (at.length ? at.map(each) : [null]); // an empty trace would leave the legend
      if (typeof marker.size === "function") marker.size = at.map(marker.size);
      const hovertext = pick(label);
      return { type: "scatter", mode: "markers", name, x: pick((p) => x[p]), y: pick((p) => y[p]), marker, hovertext, hoverinfo: "text" };
    };
    const held = (node) => `${replay.labels[node]}<br>${dayName(replay, day)}: stock ${formatNumber(stock[node])}, backlog ${formatNumber(backlog[node])}`;

    for (const trace of traces) if (trace.meta?.nodes) trace.hovertext = trace.meta.nodes.map(held);
    const ring = { symbol: "circle-open", size: replay.size + 9, color: "#d55e00", line: { width: replay.size > 12 ? 3 : 1.5 } };
    traces.push(marks("short", replay.nodes, backlog, ring, held));
    if (goods.length) {
      const size = (link) => 6 + 14 * Math.sqrt(goods[link] / replay.most_goods);
      const arrow = { symbol: "triangle-right", size, color: "#1f2933", opacity: 1 };
      traces.push(marks("goods arrive", replay.goods_at, goods, arrow, (link) => `${formatNumber(goods[link])} units arrive`));
    }
    if (said?.length) {
      const note = { symbol: "triangle-left-open", size: (link) => 8 + 2 * kinds(link).length, color: "#0072b2", opacity: 1, line: { width: 1.5 } };
      traces.push(marks("messages", replay.messages_at, said.map(sum), note, (link) => kinds(link).join("<br>")));
    }
    if (replay.is_labelled) {
      const [x, y] = replay.nodes;
      const text = stock.map((units, node) => `${formatNumber(units)} held` + (backlog[node] ? `, <b>${formatNumber(backlog[node])} short</b>` : ""));
      const marker = { size: replay.size + 8, opacity: 0 };
      traces.push({ type: "scatter", mode: "markers+text", x, y, text, marker, textposition: "bottom center", textfont: { size: 11, color: "#5f6b76" }, cliponaxis: false, hoverinfo: "skip", showlegend: false });
    }

    const short = replay.names.filter((_, node) => backlog[node] > 0);
    const where = short.length > 4 ? `${short.slice(0, 3).join(", ")} and ${formatNumber(short.length - 3)} others` : short.join(", ");
    this.readout.textContent = [
      `${dayName(replay, day)}: ${formatNumber(sum(stock))} units held`,
      goods.length && `${formatNumber(sum(goods))} arrive over these links`,
      replay.has_messages && (said ? `${formatNumber(sum(said.flat()))} messages pass along them` : "messages were no longer logged"),
      sum(direct) && `${formatNumber(sum(direct))} more go by direct channels`,
      short.length ? `short at ${where}` : "nothing is short",
    ].filter(Boolean).join("; ") + ".";
  }
}
