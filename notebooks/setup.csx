// Every notebook starts with "#!import setup.csx". Paths are relative to the notebook's folder.
// This first part builds the library if it is missing. It does nothing under "biasnb run", which brings its own.
if (System.Environment.GetEnvironmentVariable("BIASNB_HOST") != "1"
    && !System.IO.File.Exists("../src/BiasNotebooks.Interactive/bin/Release/net10.0/BiasNotebooks.Interactive.dll"))
{
    const string advice = "Run \"dotnet build src/BiasNotebooks.Interactive -c Release\" in the repository's top folder, then restart the kernel.";
    if (!System.IO.Directory.Exists("../src/BiasNotebooks.Interactive"))
    {
        throw new System.Exception("The library was not found. Keep the notebook in the repository's notebooks folder, and start the kernel there.");
    }

    System.Console.WriteLine("Building the library, which is needed only once.");
    using var build = System.Diagnostics.Process.Start(
        new System.Diagnostics.ProcessStartInfo("dotnet", "build ../src/BiasNotebooks.Interactive -c Release -v q --disable-build-servers")
        {
            RedirectStandardOutput = true,
            CreateNoWindow = true,
        });
    string log = build.StandardOutput.ReadToEnd();
    build.WaitForExit();
    if (build.ExitCode != 0)
    {
        throw new System.Exception($"The library did not build. {advice}\n{log}");
    }
}

#!csharp
#r "../src/BiasNotebooks.Interactive/bin/Release/net10.0/BiasNotebooks.Interactive.dll"
#r "../src/BiasNotebooks.Interactive/bin/Release/net10.0/BiasNotebooks.Data.dll"

using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using BiasNotebooks.Data;
using BiasNotebooks.Diagnostics;
using BiasNotebooks.Experiments;
using BiasNotebooks.Interactive;
using BiasNotebooks;
using BiasNotebooks.Geometry;
using BiasNotebooks.Models;
using BiasNotebooks.Covariances;
using BiasNotebooks.Observations;
using BiasNotebooks.Theory;
using BiasNotebooks.Variational;
using static BiasNotebooks.Theory.Matrices;
using Deedle;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

Notebook.Start();
