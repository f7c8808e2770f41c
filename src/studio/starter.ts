/** What a new file or a first visit starts with. */
export const STARTER = `; Press play, then change anything: you hear it as you type. Numbers can be dragged.
.bpm 110

.instrument lead voices=4
        envelope    attack=2ms decay=400ms sustain=0 release=200ms
        oscillator  type=trisaw color=0 detune=+9ct unison=2
        mulp
tone:   filter      lowpass frequency=1.2kHz resonance=40
        pan
        outaux.s    outgain=-12dB auxgain=-17dB
        oscillator  lfo type=sine transpose=70
        send        tone.frequency amount=76 pop
.end

.instrument echo
        in.s        channel=aux1
        delay.s     times=3/16,1/4 feedback=70 damp=40 dry=0
        out.s
.end

.pattern rise   C4 . Eb4 .  G4 . . -  ; . holds, - releases
.track   lead   rise*3 rise+5
`;
