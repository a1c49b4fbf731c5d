// A slider that moves charts and figures while it is dragged; Streamlit's own reports only on
// release. Every frame comes ready-made from the server, so nothing is computed here.

const KEY_PAUSE_MS = 180;
const DOUBLE_CLICK_MS = 280;
const ANSWER_TIMEOUT_MS = 8000;
const WATCH_MS = 60;
const RESCALE_MS = 400;
const AT_ONCE = {
  mode: "immediate",
  transition: { duration: 0 },
  frame: { duration: 0, redraw: false },
};

// Sliders may share charts and figures, so the page is drawn from all of them at once.
const page = (window.liveSliders ??= { sliders: new Set(), touched: null, watch: null });

const chartOf = (key) => document.querySelector(`.st-key-${key} .js-plotly-plot`);
const values = (text) => text.split(" ").map((word) => (word && isFinite(+word) ? +word : null));
const at = (layout, path) => path.match(/[^.[\]]+/g).reduce((part, name) => part?.[name], layout);
const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

function drawPage() {
  const sliders = [...page.sliders];
  const moving = [page.touched, ...sliders].find((one) => page.sliders.has(one) && one.preview);
  for (const key of new Set(sliders.map((slider) => slider.data.figures))) {
    drawFigures(key, moving?.data.figures === key ? moving.preview.texts : null);
  }
  const wanted = {};
  for (const frame of [...sliders.map((slider) => slider.data.current), moving?.preview]) {
    for (const [key, { traces, layout }] of Object.entries(frame?.charts ?? {})) {
      wanted[key] ??= { traces: {}, layout: {} };
      Object.assign(wanted[key].traces, traces);
      Object.assign(wanted[key].layout, layout);
    }
  }
  for (const [key, change] of Object.entries(wanted)) drawChart(chartOf(key), change, moving);
  for (const slider of sliders) slider.listenForClicks();
}

// The page's style sheet shows data-live in place of the value, which React owns.
function drawFigures(key, texts) {
  const figures = key && document.querySelector(`.st-key-${key}`);
  if (!figures) return;
  figures.toggleAttribute("data-moving", Boolean(texts));
  figures.querySelectorAll("[data-testid=stMetricValue]").forEach((value, i) => {
    if (texts?.[i] == null) delete value.dataset.live;
    else if (value.dataset.live !== texts[i]) value.dataset.live = texts[i];
  });
}

function drawChart(chart, { traces, layout }, moving) {
  if (!chart?._fullLayout || !chart.data?.length || !window.Plotly) return;
  const wanted = Object.entries(traces)
    .map(([i, [x, y]]) => ({ i: i < 0 ? chart.data.length + +i : +i, x: values(x), y: values(y) }))
    .filter(({ i }) => chart.data[i]);
  const moved = wanted.some(({ i, x, y }) => !same([chart.data[i].x, chart.data[i].y], [x, y]));
  const relaid = Object.entries(layout).filter(([path, to]) => !same(at(chart.layout, path), to));
  const [indices, x, y] = ["i", "x", "y"].map((part) => wanted.map((trace) => trace[part]));
  // Moving traces and markers alone takes a third of the time of a redraw, so during a drag the
  // axes follow less often.
  const isCheap = relaid.every(([path, to]) => path === "shapes" && canSlide(chart, to));
  if (moving && isCheap && performance.now() - chart.scaledAt < RESCALE_MS) {
    if (!moved && !relaid.length) return;
    chart.needsScaling = true;
    const frame = { data: wanted.map(({ x, y }) => ({ x, y })), traces: indices };
    if (relaid.length) frame.layout = { shapes: structuredClone(layout.shapes) };
    window.Plotly.animate(chart, frame, AT_ONCE).catch(() => {}); // overtaken
    if (relaid.length) slideMarkers(chart, layout.shapes);
  } else if (moved || relaid.length || chart.needsScaling) {
    Object.assign(chart, { needsScaling: false, scaledAt: performance.now() });
    // Plotly keeps what it is given and writes into it, so it gets a copy.
    const changes = structuredClone(Object.fromEntries(relaid));
    if (wanted.length) window.Plotly.update(chart, { x, y }, changes, indices);
    else window.Plotly.relayout(chart, changes);
  }
}

// A marker is an upright line from the foot of the plot to its top. Plotly moves one only by
// redrawing the whole chart, so between redraws its path is rewritten here.
const isMarker = (shape) =>
  shape.type === "line" && shape.x0 === shape.x1 && shape.yref === "paper" && !shape.xref;
const markerPath = (chart, i) => chart.querySelector(`.shapelayer path[data-index="${i}"]`);

function canSlide(chart, shapes) {
  const areDrawn = shapes.length === chart.layout.shapes?.length;
  return areDrawn && shapes.every((shape, i) => isMarker(shape) && markerPath(chart, i));
}

function slideMarkers(chart, shapes) {
  const { xaxis, _size: plot } = chart._fullLayout;
  shapes.forEach((shape, i) => {
    const x = xaxis._offset + xaxis.d2p(shape.x0);
    const [from, to] = [shape.y0, shape.y1].map((share) => plot.t + (1 - share) * plot.h);
    markerPath(chart, i).setAttribute("d", `M${x},${from}L${x},${to}`);
  });
}

class LiveSlider {
  constructor(root) {
    this.label = root.querySelector("label");
    this.input = root.querySelector("input");
    this.readout = root.querySelector("output");
    this.held = false;
    this.preview = null; // the frame shown ahead of the server's answer
    this.input.onpointerdown = () => (this.held = true);
    this.input.onpointerup = this.input.onpointercancel = () => {
      this.held = false;
      if (this.preview) this.commit();
    };
    this.input.oninput = () => {
      page.touched = this;
      this.show(this.data.steps[this.input.value]);
      clearTimeout(this.timer);
      if (!this.held) this.timer = setTimeout(() => this.commit(), KEY_PAUSE_MS);
    };
  }

  receive(data, send) {
    Object.assign(this, { data, send });
    this.input.max = data.steps.length - 1;
    this.input.disabled = !data.steps.length;
    this.input.setAttribute("aria-label", data.label);
    this.label.querySelector("span").textContent = data.label;
    this.label.title = data.help;
    this.label.classList.toggle("stacked", data.stacked);
    page.sliders.add(this);
    // Streamlit mounts and redraws charts in its own time, so keep checking on them.
    page.watch ??= setInterval(drawPage, WATCH_MS);
    const waiting = this.preview && (this.held || this.preview.value !== data.current?.value);
    this.show(waiting ? this.nearestStep(this.preview.value) : null);
  }

  stop() {
    page.sliders.delete(this);
    if (page.sliders.size) return;
    clearInterval(page.watch);
    page.watch = null;
  }

  commit() {
    clearTimeout(this.timer);
    if (!this.preview || this.preview.value === this.data.current?.value) return this.show(null);
    this.send("picked", this.preview.value);
    this.timer = setTimeout(() => this.held || this.show(null), ANSWER_TIMEOUT_MS);
  }

  nearestStep(value) {
    const gaps = this.data.steps.map((step) => Math.abs(step.value - value));
    return this.data.steps[gaps.indexOf(Math.min(...gaps))];
  }

  show(preview) {
    this.preview = preview;
    const frame = preview ?? this.data.current;
    if (frame) this.input.value = this.data.steps.indexOf(this.nearestStep(frame.value));
    this.readout.textContent = frame?.label ?? "";
    this.input.setAttribute("aria-valuetext", this.readout.textContent);
    requestAnimationFrame(drawPage);
  }

  listenForClicks() {
    const chart = this.data.clickable && chartOf(this.data.clickable);
    this.clicked ??= (event) => {
      const step = this.nearestStep(event.points[0].x);
      clearTimeout(this.clickTimer);
      // A double click resets the zoom, and must not move the slider.
      if (event.event.detail > 1) return;
      this.clickTimer = setTimeout(() => {
        page.touched = this;
        this.show(step);
        this.commit();
      }, DOUBLE_CLICK_MS);
    };
    this.doubleClicked ??= () => clearTimeout(this.clickTimer);
    if (!chart?._ev || chart._ev.listeners("plotly_click").includes(this.clicked)) return;
    chart.on("plotly_click", this.clicked);
    chart.on("plotly_doubleclick", this.doubleClicked);
  }
}

export default function ({ parentElement, data, setTriggerValue }) {
  const input = parentElement.querySelector("input");
  input.slider ??= new LiveSlider(parentElement);
  input.slider.receive(data, setTriggerValue);
  return () => input.slider.stop();
}
