// The names that sll_ui/drawing/bundle.py provides around the scripts. Only tsc reads this file.

// biome-ignore lint/suspicious/noExplicitAny: pyvis ships vis-network without its types
declare const vis: any;

interface Window {
  sllExplorer?: { mount: typeof mount; unmount: typeof unmount; requests: typeof requests };
}

/** roles.json, which bundle.py puts in front of the scripts. */
declare const ROLES: {
  colors: Record<string, { hex: string; means: string }>;
  node: Record<
    string,
    {
      text: string;
      color: string;
      tint: number;
      border: number;
      radius: number;
      dashes?: number[];
      faint?: boolean;
    }
  >;
  edge: Record<
    string,
    {
      text: string;
      color: string;
      width: number;
      dashes?: number[];
      opacity?: number;
      under?: boolean;
      absent?: boolean;
      bead?: string;
    }
  >;
  undirected: string;
};
