package multilevel

import (
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/partition/kl"
	"github.com/kerf/kerf/internal/partition/refine"
	"github.com/kerf/kerf/internal/partition/volume"
)

// Coarsening is a way to choose the vertices that merge.
type Coarsening string

// The ways to coarsen. The empty one chooses from the graph.
const (
	EWM     Coarsening = "ewm"
	Cluster Coarsening = "cluster"
)

// Method is every choice that a run makes for one kind of graph.
type Method struct {
	Coarsening   Coarsening
	Sweeps       int     // of the matching or clustering, on each level
	MostContrast float64 // as in coarsen.Options
	SizeShare    float64 // the most that a coarse vertex weighs, as a share of the lightest part
	// Coarsening ends at Coarsest vertices, or CoarsestPerPart for each part if that is more.
	Coarsest, CoarsestPerPart int

	// SketchDegree, unless 0, is the mean degree to which the edges of a dense coarsest level are sampled for KL.
	SketchDegree int

	KL kl.Options
	// The coarsest level is partitioned up to MaxTries times, as far as TryWork
	// times the work of one pass over the input allows.
	MaxTries int
	TryWork  float64
	// A coarse level is partitioned several times if that is within PortfolioWork
	// times the work of the input, over the square of the number of parts.
	PortfolioWork float64

	Coarse, Fine refine.Effort // on the coarse levels, and on the input
	// Large, if set, replaces both on the levels that take most of the time. With so many vertices
	// the gain of a step is no matter of luck, so a search can end as soon as that is small.
	Large *refine.Effort
	// SkipLevels only balances every second level of a matching, which is much like the next.
	SkipLevels bool

	// Runs partitions are made from nothing, and each is recombined with the
	// best so far.
	Runs int
	// SmallRuns, unless 0, replaces Runs for a small input, where they are cheap.
	SmallRuns int
	// Annealing, unless 0, adds a last cycle with that many sweeps of annealing on each level.
	Annealing int
	// TinyAnnealing, unless 0, replaces that for a tiny input.
	TinyAnnealing int
}

// sizeShare raises SizeShare for many parts, where the coarsest level would otherwise take most of the time.
func (m *Method) sizeShare(k int) float64 {
	return max(m.SizeShare, min(0.25, m.SizeShare*float64(k)/128))
}

// Preset has a Method for graphs with hubs, and one for graphs like meshes,
// whose degrees are all alike.
type Preset struct {
	Social, Mesh Method
	// Also, if set, is a cheaper preset that runs too, so that this one is never worse.
	Also *Preset
	// Volume is the effort of LowerVolume, or nil for the default.
	Volume *volume.Effort
}

func (p *Preset) method(mesh, weighted bool) Method {
	m := p.Social
	if mesh {
		m = p.Mesh
	}
	// Edge weights can spread the densities so far that a vertex is unlike all that it is tied to.
	if weighted {
		m.MostContrast, m.KL.MostContrast = 3*m.MostContrast, 3*m.KL.MostContrast
	}
	return m
}

// PresetNamed returns the preset that --preset names. The empty name is the default.
func PresetNamed(name string) (Preset, error) {
	switch name {
	case "", "default":
		return defaultPreset(), nil
	case "fast":
		return fastPreset(), nil
	case "strong":
		return strongPreset(), nil
	case "paper":
		return paperPreset(), nil
	}
	return Preset{}, fault.Inputf("there is no preset %q: use fast, default, strong or paper", name)
}

// WithCoarsening returns the preset with the coarsening that --coarsen names,
// or as it is if the name is empty or auto.
func (p Preset) WithCoarsening(name string) (Preset, error) {
	switch way := Coarsening(name); way {
	case "", "auto":
	case EWM, Cluster:
		p = p.with(way)
	default:
		return p, fault.Inputf("there is no coarsening %q: use ewm, cluster or auto", name)
	}
	return p, nil
}

func (p Preset) with(way Coarsening) Preset {
	p.Social.Coarsening, p.Mesh.Coarsening = way, way
	if p.Also != nil {
		p.Also = new(p.Also.with(way))
	}
	return p
}

func jet(patience, maxSteps int, tolerance, cooling float64, temperatures ...float64) refine.Effort {
	return refine.Effort{Temperatures: temperatures, Cooling: cooling, Patience: patience, MaxSteps: maxSteps, Tolerance: tolerance}
}

func defaultPreset() Preset {
	social := Method{
		Coarsening: Cluster, Sweeps: 2, MostContrast: 3, SizeShare: 0.06, Coarsest: 1000, CoarsestPerPart: 40,
		KL: kl.Options{Starts: 6, Multilevel: true, MostContrast: 2}, SketchDegree: 16, MaxTries: 4, TryWork: 1, PortfolioWork: 3.2,
		Coarse: jet(6, 60, 0.002, 0.05, 0.75), Fine: jet(6, 60, 0.002, 0.05, 0.5), Large: new(jet(2, 60, 0.003, 0, 0.1)),
		Runs: 1,
	}
	mesh := social
	mesh.Coarsening, mesh.Sweeps, mesh.KL.MostContrast = EWM, 1, 0
	mesh.MaxTries, mesh.PortfolioWork, mesh.SkipLevels = 2, 0, true
	mesh.Coarse, mesh.Fine, mesh.Large = jet(8, 100, 0.002, 0.02, 0.75), jet(8, 100, 0.002, 0.04, 0.4), nil
	return Preset{Social: social, Mesh: mesh}
}

func fastPreset() Preset {
	m := defaultPreset().Social
	m.SizeShare, m.CoarsestPerPart = 0.15, 20
	m.KL.Starts, m.MaxTries, m.PortfolioWork, m.Large = 3, 1, 0, nil
	mesh := m
	mesh.KL.MostContrast = 0
	mesh.Coarse, mesh.Fine = jet(3, 20, 0.005, 0, 0.5), jet(3, 20, 0.005, 0, 0.25)
	m.SizeShare, m.Coarsest = 0.3, 500
	m.Coarse, m.Fine = jet(1, 4, 0.02, 0, 0.1), jet(1, 4, 0.02, 0, 0)
	return Preset{Social: m, Mesh: mesh, Volume: &volume.Effort{Cycles: 1, Sweeps: 6, Tolerance: 0.03}}
}

func strongPreset() Preset {
	p := defaultPreset()
	p.Also, p.Volume = new(defaultPreset()), &volume.Effort{Cycles: 6, Sweeps: 24, Tolerance: 0.001}
	for _, m := range []*Method{&p.Social, &p.Mesh} {
		m.KL.Starts, m.SketchDegree, m.MaxTries, m.TryWork, m.PortfolioWork, m.Large = 9, 0, 8, 3, 0, nil
	}
	p.Social.Runs, p.Social.Annealing, p.Mesh.Runs, p.Mesh.Annealing = 3, 200, 2, 1200
	p.Social.SmallRuns, p.Social.TinyAnnealing = 5, 1000
	p.Social.Coarse, p.Social.Fine = jet(10, 200, 0.001, 0.03, 0.75), jet(10, 200, 0.0005, 0.05, 0.5)
	p.Mesh.Coarse, p.Mesh.Fine = jet(12, 400, 0.001, 0.01, 0.75, 0.4), jet(12, 400, 0.0005, 0.01, 0.6, 0.25)
	return p
}

// paperPreset is section IV.B of Jin, Zhang, Yu, Yang and Li, "Synergistic
// partitioning in multiple large scale social networks". Its bound on a coarse
// vertex, a whole part, cannot be balanced, so it is a quarter of one here.
func paperPreset() Preset {
	m := Method{
		Coarsening: EWM, Sweeps: 1, SizeShare: 0.25, Coarsest: 500, CoarsestPerPart: 16,
		KL: kl.Options{Starts: 1}, MaxTries: 1, Runs: 1,
	}
	return Preset{Social: m, Mesh: m}
}
