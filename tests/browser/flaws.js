// What a reader would stumble on, on the page in view.
() => {
    const main = document.querySelector('[data-testid=stMain]'), found = [];
    const drawn = [...main.querySelectorAll('.js-plotly-plot text')].map(text => text.textContent);
    const text = [main.innerText, ...drawn].join('\n');
    const signs = [
        /Traceback|fault of its own/,
        /\b(nan|NaN|inf|undefined|np\.\w+)\b/,
        /\d\.\d{7,}/,
        /(?<![\w.])\d[\d.,]*([MGBT]|e[-+−]\d+)\b/,
    ];
    for (const sign of signs) if (sign.test(text)) found.push(`text: ${text.match(sign)[0]}`);

    for (const chart of main.querySelectorAll('.js-plotly-plot')) {
        const {w, h} = chart._fullLayout._size;
        if (w < 150 || h < 120) found.push(`squashed chart: ${w} by ${h}`);
        if (!chart._fullData.some(trace => trace.visible === true)) found.push('empty chart');
    }

    const labels = '[data-testid^=stMetric] *, [data-testid=stWidgetLabel] *, button *';
    for (const label of main.querySelectorAll(labels))
        if (label.clientWidth > 2 && label.scrollWidth > label.clientWidth + 1 && label.innerText)
            found.push(`cut off: ${label.innerText}`);

    // A cell is clipped if its text runs past the cell, or past the side of the table's frame.
    const range = document.createRange();
    for (const table of main.querySelectorAll('.result-table')) {
        const frame = table.getBoundingClientRect();
        const clipped = [...table.querySelectorAll('th, td')].find(cell => {
            range.selectNodeContents(cell);
            const ink = range.getBoundingClientRect(), box = cell.getBoundingClientRect();
            return ink.width > 0 && (ink.left < Math.max(box.left, frame.left) - 1
                || ink.right > Math.min(box.right, frame.right) + 1);
        });
        if (clipped) found.push(`clipped cell: ${clipped.textContent}`);
    }

    if (!main.querySelector('.js-plotly-plot, [data-testid=stAlert]'))
        found.push('no chart and no reason');
    return found;
}
