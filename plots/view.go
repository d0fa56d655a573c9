package plots

import (
	"errors"
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"piclab/plots/internal/film"
)

// view is what one panel of an animation keeps through all its frames.
type view struct {
	x, y, z extent
	bar     *colorBar
}

// extent is the room that data take on an axis.
type extent struct {
	all, loose span
	floor      floor
}

func emptyExtent() extent { return extent{emptySpan(), emptySpan(), noFloor()} }

func (e extent) impose(on *plot.Axis, a *axis) {
	on.Min, on.Max, a.loose, a.floor = e.all.lo, e.all.hi, e.loose, e.floor
}

func (e extent) with(lo, hi float64, a axis) extent {
	return extent{e.all.union(span{lo, hi}), e.loose.union(a.loose), e.floor.union(a.floor)}
}

func (s span) union(t span) span { return span{min(s.lo, t.lo), max(s.hi, t.hi)} }

// ShareY gives every panel the vertical range that serves the data which they all hold now.
func (f *Figure) ShareY() *Figure {
	all := emptyExtent()
	f.each(func(f *Figure) { all = all.with(f.plot.Y.Min, f.plot.Y.Max, f.y) })
	return f.each(func(f *Figure) { all.impose(&f.plot.Y, &f.y) })
}

// commonViews returns, for each panel, the axes and the colour scale that serve every frame.
func commonViews(frames []*Figure) ([]view, error) {
	none := emptyExtent()
	views := slices.Repeat([]view{{x: none, y: none, z: none}}, len(frames[0].leaves()))
	for _, frame := range frames {
		for i, f := range frame.leaves() {
			v, p := &views[i], f.plot
			v.x, v.y = v.x.with(p.X.Min, p.X.Max, f.x), v.y.with(p.Y.Min, p.Y.Max, f.y)
			v.z = v.z.with(f.depth.Min, f.depth.Max, f.z)
			for _, b := range f.bars {
				if err := v.include(b); err != nil {
					return nil, fmt.Errorf("panel %d: %w", i, err)
				}
			}
		}
	}
	return views, nil
}

func (v *view) include(b *colorBar) (err error) {
	switch {
	case v.bar == nil:
		first := *b
		v.bar = &first
	case v.bar.asked != b.asked || v.bar.logit != b.logit:
		return errors.New("the frames have different ColorScales: give them all the same one, or leave Min and Max out")
	case b.logit:
		v.bar, _ = v.bar.merge(b)
	default:
		v.bar, err = newColorBar(b.asked, v.bar.data.union(b.data))
	}
	return err
}

// scaleColors returns the colours that stand for values, or every second one if they are too many
// to leave room for others in a palette.
func scaleColors(views []view) color.Palette {
	all := color.Palette{rgb(0xFFFFFF)}
	for _, v := range views {
		for i := 0; v.bar != nil && i <= shades; i++ {
			if c := color.Color(v.bar.shade(float64(i) / shades)); !slices.Contains(all, c) {
				all = append(all, c)
			}
		}
	}
	if len(all) > 200 {
		return film.EverySecond(all)
	}
	return all
}

// renderFrame draws a clone of a frame in the given views.
func renderFrame[C vg.Canvas](frame *Figure, views []view, open func(w, h vg.Length) (C, error)) (C, error) {
	for i, f := range frame.leaves() {
		v, p := views[i], f.plot
		v.x.impose(&p.X, &f.x)
		v.y.impose(&p.Y, &f.y)
		v.z.impose(&f.depth, &f.z)
		f.scale = v.bar
		for _, b := range f.bars { // the clone shares its layers with the user's figure
			defer func(own colorBar) { *b = own }(*b)
			*b = *v.bar
		}
	}
	return render(frame, open)
}

// clone returns a figure with the same layers, whose axes, text and list of layers are its own.
func (f *Figure) clone() *Figure {
	if f == nil {
		return nil
	}
	if !f.isGrid() {
		p := *f.Plot()
		c := *f
		c.plot = &p
		return &c
	}
	c := *f
	c.panels = make([]*Figure, len(f.panels))
	for i, p := range f.panels {
		c.panels[i] = p.clone()
	}
	return &c
}
