// As much of Unity as the component needs: a few of its classes, and a mixer that is run by hand.
using System;
using System.Reflection;
using System.Runtime.InteropServices;

namespace UnityEngine
{
    public class MonoBehaviour
    {
        public void Call(string name) => GetType().GetMethod(name, BindingFlags.Instance | BindingFlags.NonPublic).Invoke(this, null);
    }

    public class RangeAttribute : Attribute { public RangeAttribute(float min, float max) { } }

    public class TooltipAttribute : Attribute { public TooltipAttribute(string text) { } }

    public static class Debug
    {
        public static void Log(object text) => Console.WriteLine(text);
        public static void LogWarning(object text) => Console.WriteLine("warning: " + text);
    }

    /// <summary>One effect, through the test host's adapter.</summary>
    public class Mixer
    {
        [DllImport("mixer")] static extern IntPtr open_effect(string library, int rate, int slotParameter, int slot);
        [DllImport("mixer")] static extern float run_effect(IntPtr effect, int frames);

        readonly IntPtr effect;

        public Mixer(int slotParameter, int slot) { effect = open_effect(Environment.GetCommandLineArgs()[1], 48000, slotParameter, slot); }

        /// <summary>Runs some blocks of 10 ms, each followed by a frame of the game. Returns the peak.</summary>
        public float Run(int blocks, MonoBehaviour component)
        {
            float peak = 0;
            for (int block = 0; block < blocks; block++)
            {
                peak = Math.Max(peak, run_effect(effect, 480));
                component.Call("Update");
            }
            return peak;
        }
    }
}
