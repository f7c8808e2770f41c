// Exported by Instar. Exporting again replaces it.
using System;
using System.Runtime.InteropServices;
using UnityEngine;

namespace Instar
{
    /// <summary>Steers the effect in an audio mixer that has the same slot. Use it on the main thread.</summary>
    public class CLASS_NAME : MonoBehaviour
    {
        ENUMS

        /// <summary>Bars and beats count from 0. The time is that of AudioSettings.dspTime at which it is heard.</summary>
        public struct Moment { public double time; public int bar; public int beat; public Section section; }

        public struct Note { public double time; public Instrument instrument; public float note; public float velocity; }

        [Range(0, 15), Tooltip("The effect's Script slot. Each effect that has its own script needs its own.")]
        public int slot;

        public event Action<Moment> OnBeat;
        public event Action<Moment> OnSection;
        public event Action<Note> OnNote;

        /// <summary>Moves a control to a value from 0 to 1 over its smoothing time, and stops it wandering.</summary>
        public void SetControl(Control control, float value, On on = On.Now) => Send(Command.SetControl, (int)control, value, (int)on);

        public void MoveControl(Control control, float value, float seconds) => Send(Command.MoveControl, (int)control, value, seconds);

        public void ReleaseControl(Control control) => Send(Command.ReleaseControl, (int)control);

        public void StartCue(Cue cue) => Send(Command.Cue, (int)cue);

        public void StartCue(Cue cue, On on) => Send(Command.CueOn, (int)cue, (int)on);

        /// <summary>With `loop`, the section then repeats.</summary>
        public void GoTo(Section section, On on = On.Bar, bool loop = false) => Send(Command.GoTo, (int)section, (int)on, loop ? 1 : 0);

        public void Loop(bool isOn) => Send(Command.Loop, isOn ? 1 : 0);

        public void Restart() => Send(Command.Restart, 0);

        /// <summary>The note is MIDI's, and the velocity from 0 to 1.</summary>
        public void NoteOn(Instrument instrument, float note, float velocity = 1) => Send(Command.NoteOn, (int)instrument, note, velocity);

        /// <summary>A negative note releases all.</summary>
        public void NoteOff(Instrument instrument, float note) => Send(Command.NoteOff, (int)instrument, note);

        /// <summary>A sound effect, with a pan from -1 to 1.</summary>
        public void PlayNote(Instrument instrument, float note, float seconds, float velocity = 1, float pan = 0, float gain = 1) =>
            Send(Command.PlayNote, (int)instrument, note, velocity, seconds, pan, gain);

        public void Bend(Instrument instrument, float semitones) => Send(Command.Bend, (int)instrument, semitones);

        [DllImport("LIBRARY_NAME", CallingConvention = CallingConvention.Cdecl)]
        static extern int InstarSend(int slot, double[] command);

        [DllImport("LIBRARY_NAME", CallingConvention = CallingConvention.Cdecl)]
        static extern int InstarReceive(int slot, [Out] double[] fields);

        readonly double[] command = new double[8];
        readonly double[] fields = new double[8];
        bool isBlocked;

        void Send(Command kind, int subject, double a = 0, double b = 0, double c = 0, double d = 0, double e = 0)
        {
            command[0] = (int)kind;
            command[1] = subject;
            command[2] = a;
            command[3] = b;
            command[4] = c;
            command[5] = d;
            command[6] = e;
            bool wasBlocked = isBlocked;
            isBlocked = InstarSend(slot, command) == 0;
            if (isBlocked && !wasBlocked)
                Debug.LogWarning("Instar: no effect is running in slot " + slot + ". Add it to a mixer, and turn off Auto Mixer Suspend.");
        }

        double Read(Field field) => fields[(int)field];

        Moment ReadMoment() => new Moment
        {
            time = Read(Field.Frame), bar = (int)Read(Field.Bar), beat = (int)Read(Field.Beat), section = (Section)Read(Field.Section),
        };

        Note ReadNote() => new Note
        {
            time = Read(Field.Frame), instrument = (Instrument)Read(Field.Instrument), note = (float)Read(Field.Note), velocity = (float)Read(Field.Velocity),
        };

        // What was played while nothing listened is of no use.
        void OnEnable()
        {
            while (InstarReceive(slot, fields) != 0) { }
        }

        void Update()
        {
            while (InstarReceive(slot, fields) != 0)
            {
                switch ((EventKind)Read(Field.Kind))
                {
                    case EventKind.Beat: OnBeat?.Invoke(ReadMoment()); break;
                    case EventKind.Section: OnSection?.Invoke(ReadMoment()); break;
                    case EventKind.Note: OnNote?.Invoke(ReadNote()); break;
                }
            }
        }
    }
}
