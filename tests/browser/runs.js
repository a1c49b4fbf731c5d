// Keeps `window.runAwaited` true from the page's request for a run until the server reports its end.
// The page's own state does not tell: on a busy machine it looks idle before a run has begun.
(() => {
    // Field numbers and a status from Streamlit's BackMsg.proto and ForwardMsg.proto.
    const RERUN_SCRIPT = 11, SCRIPT_FINISHED = 6, FINISHED_EARLY_FOR_RERUN = 2;
    const VARINT = 0;

    // The value of a top-level field of a protobuf message (its length, if it is no number).
    const field = (bytes, wanted) => {
        let at = 0;
        const varint = () => {
            let value = 0, scale = 1, byte;
            do {
                byte = bytes[at++];
                value += (byte & 127) * scale;
                scale *= 128;
            } while (byte & 128);
            return value;
        };
        while (at < bytes.length) {
            const tag = varint(), value = varint();
            if (tag >> 3 === wanted) return value;
            if ((tag & 7) !== VARINT) at += value;
        }
    };

    window.WebSocket = class extends WebSocket {
        constructor(...given) {
            super(...given);
            window.runAwaited = false;
            this.addEventListener('message', ({data}) => {
                const status = field(new Uint8Array(data), SCRIPT_FINISHED);
                if (status !== undefined && status !== FINISHED_EARLY_FOR_RERUN)
                    window.runAwaited = false;
            });
        }

        send(bytes) {
            if (field(bytes, RERUN_SCRIPT) !== undefined) window.runAwaited = true;
            super.send(bytes);
        }
    };
})();
