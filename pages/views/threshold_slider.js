// A slider that moves the chart and the figures while it is dragged; Streamlit's own reports only
// on release. Every frame comes ready-made from the server, so nothing is computed here.

const CHART = ".st-key-threshold_plot .js-plotly-plot";
const FIGURES = ".st-key-threshold_figures";
const KEY_PAUSE_MS = 180;
const DOUBLE_CLICK_MS = 280;
const ANSWER_TIMEOUT_MS = 8000;

const numbers = (text) => text.split(" ").map((word) => (isFinite(+word) ? +word : null));

class ThresholdSlider {
  constructor(root) {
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
      this.show(this.data.steps[this.input.value]);
      clearTimeout(this.timer);
      if (!this.held) this.timer = setTimeout(() => this.commit(), KEY_PAUSE_MS);
    };
  }

  receive(data, send) {
    Object.assign(this, { data, send });
    this.input.max = data.steps.length - 1;
    // Streamlit mounts and redraws the chart in its own time, so keep checking on it.
    this.watch ??= setInterval(() => this.drawChart(), 60);
    const answered = this.preview?.threshold === data.current?.threshold;
    const waiting = this.held || (this.preview && !answered);
    this.show(waiting && this.preview ? this.data.steps[this.input.value] : null);
  }

  stop() {
    clearInterval(this.watch);
    this.watch = null;
  }

  commit() {
    clearTimeout(this.timer);
    if (!this.preview || this.preview.threshold === this.data.current?.threshold) {
      return this.show(null);
    }
    this.send("picked", this.preview.threshold);
    this.timer = setTimeout(() => this.held || this.show(null), ANSWER_TIMEOUT_MS);
  }

  nearestStep(amount) {
    const gaps = this.data.steps.map((step) => Math.abs(step.threshold - amount));
    return gaps.indexOf(Math.min(...gaps));
  }

  show(preview) {
    this.preview = preview;
    const frame = preview ?? this.data.current;
    if (frame) this.input.value = this.nearestStep(frame.threshold);
    this.readout.textContent = frame?.label ?? "";
    this.input.setAttribute("aria-valuetext", this.readout.textContent);
    // The page's style sheet shows data-live in place of the value, which React owns.
    const figures = document.querySelector(FIGURES);
    figures?.toggleAttribute("data-moving", Boolean(preview));
    figures?.querySelectorAll("[data-testid=stMetricValue]").forEach((value, i) => {
      if (preview) value.dataset.live = preview.texts[i];
      else delete value.dataset.live;
    });
    requestAnimationFrame(() => this.drawChart());
  }

  drawChart() {
    const chart = document.querySelector(CHART);
    if (!chart?._fullLayout || !chart.data?.length || !window.Plotly) return;
    this.listenForClicks(chart);
    const frame = this.preview ?? this.data.current;
    if (!frame) return;
    const last = chart.data.length - 1;
    const y = numbers(frame.y);
    const marked = chart.layout.shapes?.[0]?.x0 === frame.threshold;
    if (marked && String(chart.data[last].y) === String(y)) return;
    const shapes = [{ ...this.data.marker, x0: frame.threshold, x1: frame.threshold }];
    window.Plotly.update(chart, { x: [numbers(frame.x)], y: [y] }, { shapes }, [last]);
  }

  listenForClicks(chart) {
    this.clicked ??= (event) => {
      const step = this.data.steps[this.nearestStep(event.points[0].x)];
      clearTimeout(this.clickTimer);
      // A double click resets the zoom, and must not move the threshold.
      if (event.event.detail > 1) return;
      this.clickTimer = setTimeout(() => {
        this.show(step);
        this.commit();
      }, DOUBLE_CLICK_MS);
    };
    this.doubleClicked ??= () => clearTimeout(this.clickTimer);
    if (!chart._ev || chart._ev.listeners("plotly_click").includes(this.clicked)) return;
    chart.on("plotly_click", this.clicked);
    chart.on("plotly_doubleclick", this.doubleClicked);
  }
}

export default function ({ parentElement, data, setTriggerValue }) {
  const input = parentElement.querySelector("input");
  input.slider ??= new ThresholdSlider(parentElement);
  input.slider.receive(data, setTriggerValue);
  return () => input.slider.stop();
}
